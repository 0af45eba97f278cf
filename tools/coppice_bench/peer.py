"""Runs Athena++: writes its input, and reads its timing from what it prints."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from .measure import BenchError, Sample, execute

Sections = dict[str, dict[str, object]]

SECOND_ORDER = "Athena++ VL2, PLM"
PPM = "Athena++ PPM"
WENO = "Athena++ RK3, WENO-Z"
FOURTH_ORDER = "Athena++ fourth order"

# Along x, y and z: lower end, upper end, and the boundary at each.
PERIODIC = (0.0, 20.0, "periodic", "periodic")
DOMAINS = {
    "vortex": [PERIODIC] * 3,
    "sedov": [(-1.2, 1.2, "outflow", "outflow")] * 3,
    "dmr": [(0.0, 4.0, "user", "outflow"), (0.0, 1.0, "user", "user"), PERIODIC],
}


@dataclass(frozen=True)
class Refinement:
    levels: int  # above the root
    refine: float
    coarsen: float = 0.0
    patience: int = 5  # steps for which a block must ask to be coarsened


@dataclass(frozen=True)
class PeerCase:
    program: Path
    setup: str
    cells: tuple[int, ...]
    block: tuple[int, ...]
    cfl: float
    integrator: str = "vl2"
    reconstruction: str = "2"
    end: float = 20.0
    steps: int = -1
    refinement: Refinement | None = None
    snapshot: bool = False

    def sections(self) -> Sections:
        mesh: dict[str, object] = {}
        block: dict[str, object] = {}
        axes = zip((*self.cells, 1), (*self.block, 1), DOMAINS[self.setup], strict=False)
        for axis, (cells, size, (lower, upper, inner, outer)) in enumerate(axes, start=1):
            mesh |= {f"nx{axis}": cells, f"x{axis}min": lower, f"x{axis}max": upper}
            mesh |= {f"ix{axis}_bc": inner, f"ox{axis}_bc": outer}
            block[f"nx{axis}"] = size
        problem: dict[str, object] = {"setup": self.setup}
        if amr := self.refinement:
            mesh |= {"refinement": "adaptive", "numlevel": amr.levels + 1}
            mesh |= {"derefine_count": amr.patience}
            problem |= {"refine": amr.refine, "coarsen": amr.coarsen}
        sections: Sections = {
            "job": {"problem_id": "peer"},
            "problem": problem,
            "hydro": {"gamma": 1.4},
            "mesh": mesh,
            "meshblock": block,
            "time": {
                "integrator": self.integrator,
                "xorder": self.reconstruction,
                "cfl_number": self.cfl,
                "tlim": self.end,
                "nlim": self.steps,
                "ncycle_out": 0,
            },
        }
        if self.snapshot:
            sections["output1"] = {"file_type": "vtk", "variable": "prim", "dt": 2 * self.end}
        return sections

    def __call__(self, directory: Path) -> Sample:
        with (directory / "input").open("w") as file:
            for section, entries in self.sections().items():
                print(f"<{section}>", file=file)
                for key, value in entries.items():
                    print(f"{key} = {value}", file=file)
        usage = execute([self.program, "-i", "input"], directory)

        # Athena++ exits with status 0 after a fatal error too.
        def printed(label: str) -> float:
            found = re.findall(rf"{label}\s*=\s*([-+.\de]+)", usage.output)
            if not found:
                raise BenchError(f"{self.program} gave no '{label}':\n{usage.output[-2000:]}")
            return float(found[-1])

        steps = int(printed("cycle"))
        if steps != self.steps and not math.isclose(printed("time"), self.end, rel_tol=1e-5):
            raise BenchError(f"{self.program} stopped early:\n{usage.output[-2000:]}")
        cells = math.prod(self.cells)
        if self.refinement:
            cells = int(printed("Number of MeshBlocks")) * math.prod(self.block)
        return Sample(
            seconds=printed("cpu time used"),
            cell_updates=int(printed("zone-cycles")),
            steps=steps,
            cells=cells,
            peak_bytes=usage.peak_bytes,
            busy=1.0,
        )
