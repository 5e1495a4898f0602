import io
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from reports.command.main import main

MODEL = """\
from contracts import ExcessOfLoss
from generators import FixedLosses, Lognormal
from reports import Total
from timeline import Component, Model

LOADING = 1.0


class Line(Component):
    emits = "DPL"

    def rate(self, context):
        return 2

    def on_arrival(self, context):
        size = context.draw(Lognormal(mu=12, sigma=1))
        context.emit("DPL", LOADING * size)


model = Model([Line(), ExcessOfLoss("xs", covers="Line", limit=500_000, retention=200_000)])
reports = {"gross": Total("DPL"), "net": Total("DPL") - Total("CPL"), "by": Total("DPL", by="quarter")}
fixed = Model(
    [
        FixedLosses("fire", times=[0.2, 0.5, 0.7], amounts=[380, 150, 260]),
        ExcessOfLoss("xs 1", covers="fire", limit=100, retention=200, share=0.8, premium=10, reinstatements=[1]),
    ],
    start="2027-01-01",
)

if __name__ == "__main__":
    model.simulate(20, reports, seed=5).save("script.parquet")
"""


class Keyboard(io.StringIO):
    """A terminal's input, on which ^C is Ctrl-C."""

    def isatty(self):
        return True

    def readline(self):
        if (line := super().readline()) == "^C\n":
            raise KeyboardInterrupt
        return line


@pytest.fixture(autouse=True)
def write_model(tmp_path, monkeypatch):
    """Puts model.py in a scratch folder, and gives the means to write it again with one change."""

    def write(old="", new=""):
        assert old in MODEL
        Path("model.py").write_text(MODEL.replace(old, new, 1), "utf-8")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    write()
    return write


@pytest.fixture
def command(capsys, monkeypatch):
    def run(line, piped="", typed=None):
        monkeypatch.setattr(sys, "stdin", io.StringIO(piped) if typed is None else Keyboard(typed))
        try:
            status = main(line.split())
        except SystemExit as leaving:
            status = leaving.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, rows=[row.split() for row in out.splitlines()])

    return run
