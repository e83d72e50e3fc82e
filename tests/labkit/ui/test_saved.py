import json

import pytest

import labkit
from labkit.files.sweeps import touchstone_text
from labkit.ui.saved import guessed_roles

QUICK = {"method": "e_r", "loss": "0dB", "profile": "ideal"}
pytestmark = pytest.mark.usefixtures("brief_report")


@pytest.mark.parametrize(
    "roles",
    [
        {"capped.s1p": "capped", "open.s1p": "open"},
        {"u1 no cap.csv": "open", "u1 with cap.csv": "capped", "board.toml": "model"},
        {"open.s1p": "open", "capped.s1p": "capped", "short.s1p": "reflect_short"},
        {
            **{"open.s1p": "reflect_open", "short.s1p": "reflect_short"},
            **{"3.3pF.s1p": "reflect_capacitor", "uncapped.s1p": "open", "capped.s1p": "capped"},
        },
        {
            **{"open.s1p": "open", "capped.s1p": "capped", "open-again.s1p": "open_again"},
            **{f"reflect-{end}.s1p": f"reflect_{end}" for end in ("open", "short", "capacitor")},
        },
        {"short-dipole-open.s1p": "open", "short-dipole-capped.s1p": "capped"},
        {"open.s1p": "open", "capped.s1p": "capped", "capped-again.s1p": ""},
        {"VNA_0001.s1p": "", "VNA_0002.s1p": "", "..": ""},
        {"a-open.s1p": "", "a-capped.s1p": "", "b-open.s1p": "", "b-capped.s1p": ""},
    ],
)
def test_roles_are_guessed_only_where_the_names_tell(roles):
    assert guessed_roles([*roles]) == [*roles.values()]


def test_reflects_remove_the_pigtail(tab, new_analyzer, upload):
    capacitor = {"capacitor": "3.3pF", "capacitor_esr": "0.2ohm@1GHz"}
    analyzer, files = new_analyzer(pigtail="30cm", **capacitor), []
    with labkit.connect(analyzer.resource) as instrument:
        for device in analyzer.devices[3:]:
            analyzer.connect(device)
            role = "open" if device == "antenna" else device.replace("-", "_")
            files.append(
                upload(f"{device}.s1p", role, touchstone_text(instrument.sweep()).encode())
            )

    def at_resonance(state):
        return state["result"]["curves"]["radiation"][0][25]

    state = tab.act("analyse", files, method="e_r", **capacitor)
    assert at_resonance(state) == pytest.approx(0.75, abs=0.02)
    assert "reflect_short" in dict(state["result"]["record"])["Analysis options"]
    alone = [file for file in files if not file["role"].startswith("reflect")]
    assert abs(at_resonance(tab.act("analyse", alone, method="e_r")) - 0.75) > 0.03


def test_the_result_is_compared_with_a_table(tab, upload):
    table = b"Frequency (MHz),Radiation efficiency (%)\n" + b"".join(
        b"%d,60\n" % megahertz for megahertz in range(840, 961, 10)
    )
    files = [upload("a.s1p", "open", 40), upload("b.s1p", "capped", 10)]
    files.append(upload("solver.csv", "model", table))
    result = tab.act("analyse", files, cap="box:60x45x20mm", **QUICK)["result"]
    assert result["answers"][0]["outcome"] == "Disagrees"
    assert result["curves"]["model"][25] == pytest.approx(0.6)
    assert "SHA-256" in dict(result["record"])["Open sweep"]
    assert json.loads(tab.request("/report.json").body)["measurements"][0]["cap"].startswith("box")


def test_each_flag_comes_with_its_place_and_remedy(tab, upload):
    files = [upload("a.s1p", "open", 40), upload("b.s1p", "capped", 10)]
    result = tab.act("analyse", files, cap="box:225x225x75mm", **QUICK)["result"]  # 942 MHz
    [(flag, where, remedy)] = result["flags"]
    assert flag == "cap-resonance" and "find a better size" in remedy
    assert where.endswith("950 MHz") and result["curves"]["flags"][46] == flag


def test_repeats_are_averaged(tab, upload):
    files = [upload("a.s1p", "open", 40), *(upload("b.s1p", "capped", r) for r in (9.9, 10.1))]
    curves = tab.act("analyse", files, **QUICK)["result"]["curves"]
    assert curves["radiation"][0][25] == pytest.approx(0.75, abs=1e-3)


def test_files_that_give_no_result_leave_nothing_behind(tab, folder, upload):
    good = upload("good.s1p", "open", 40)
    for other, fields, words in (
        (upload("photo.s1p", "capped", b"\x89PNG\r\n\x1a\n"), {}, "photo.s1p"),
        (upload("empty.s1p", "capped", b""), {}, "empty.s1p"),
        (upload("b.s1p", "", 10), {}, "Say what b.s1p is"),
        (upload("b.s1p", "open", 10), {}, "capped sweep are needed"),
        (upload("b.s1p", "capped", 10), {"cap": "box:1mm"}, "cap"),
        (upload("b.s1p", "capped", 10), {"port": "one"}, "is no port"),
    ):
        state = tab.act("analyse", [good, other], **fields)
        assert words in state["error"] and state["result"] is None
    assert list(folder.iterdir()) == []
