"""The sizing study: the demand over all cases, how far the method moves it, and the candidates."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from loopsim.components.pumps.centrifugal import CentrifugalPump
from loopsim.inputs.problems import KeyedError, Problem
from loopsim.inputs.tables import Table
from loopsim.scenario.scenario import Scenario
from loopsim.studies.briefs import Brief
from loopsim.studies.cases import read_cases
from loopsim.studies.keys import noting, under
from loopsim.studies.pump_choice import choose_pump, rotating_pumps
from loopsim.studies.running.runner import Job, Runner
from loopsim.studies.sections import MOST_CASES, Size, read_section, refuse
from loopsim.studies.sizing.candidates import Candidate, Seat, read_candidates
from loopsim.studies.sizing.demand import Demand
from loopsim.studies.sizing.duty import PUMP_FIGURES, STARTED, Duty
from loopsim.studies.study import Columns, Rows, Study
from loopsim.studies.sweep import case_columns, describe_case

# Kraeva's is shown beside these, but its cold power is known to be far too low.
SIZING_METHODS = ("losses", "hi", "gulich", "ksb")
COMPARED = (
    "peak_torque",
    "sustained_torque",
    "continuous_torque",
    "peak_power",
    "continuous_power",
)
_NOTABLE = 0.02


class Sizing(Study):
    kind: ClassVar[str] = "size"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._section = section = read_section(scenario, Size)
        self._cases, self._candidates = read_cases(scenario), list[Candidate]()
        problems: list[Problem] = []
        if not rotating_pumps(scenario):
            problems.append(Problem("components", "There is no rotating pump to size a drive for."))
        elif section.motors is not None:
            with noting(problems, "size"):
                with under("pump", section.pump):
                    self._seat = Seat.of(scenario, choose_pump(scenario, section.pump))
                self._read_motors(section.motors)
        refuse(scenario, problems)

    def _read_motors(self, table: Table) -> None:
        with under("motors"):
            self._candidates = read_candidates(self._scenario, table, self._seat)
        count = len(self._cases.all) * (len(self._candidates) + 1)
        if count > MOST_CASES:
            message = f"That makes {count:,} runs, and the limit is {MOST_CASES:,}. Take fewer."
            raise KeyedError("motors", message)
        for key in sorted(self._varied()):
            if self._seat.is_the_motors_own(key):
                message = f"A case sets {key}, which would overrule the candidates. Remove that."
                raise KeyedError("motors", message)

    def _run(self, runner: Runner) -> None:
        cases, section = self._cases.all, self._section
        duty = Duty(section.sustained_time, section.start_speed)
        self._pumps: dict[str, Demand] = {}
        self._motors: dict[str, Demand] = {}
        self._briefs, self._duties, unsettled = [], [], []
        for index, record in enumerate(runner.run([Job(case.changes, duty) for case in cases])):
            run = record.open()
            self._briefs.append(Brief.of(run["summary"]))
            self._duties.append({name: d["figures"] for name, d in run.get("pumps", {}).items()})
            for key, demands in (("pumps", self._pumps), ("motors", self._motors)):
                for name, each in run.get(key, {}).items():
                    demands.setdefault(name, Demand()).add(index, each)
            if self._briefs[-1].is_whole and run["summary"]["steady_time"] is None:
                unsettled.append(cases[index].label)
        self._take_stock(self._briefs, [case.label for case in cases])
        self._warn_of_gaps(unsettled)
        self._compare_methods(runner, duty)
        if self._candidates:
            self._try_candidates(runner)

    def _warn_of_gaps(self, unsettled: list[str]) -> None:
        if lacking := sum(not brief.is_whole for brief in self._briefs):
            self._warn(
                "incomplete",
                f"{lacking} of the cases did not run to the end, so the true demand may be higher.",
            )
        if unsettled and not any(each.code == "not_steady" for each in self.warnings):
            self._warn(
                "not_steady",
                f"{len(unsettled)} of the cases never settle (first: {unsettled[0]}). Their "
                "continuous figures are from the end of the run, or from before a change.",
            )
        for name, demand in self._pumps.items():
            if demand.starts_at_speed:
                self._warn(
                    "no_spin_up",
                    f"{name} is at speed from the first instant, so its peak lacks the torque to "
                    "spin it up. Give its speed a ramp, or give it a drive.",
                    name,
                )

    def _compare_methods(self, runner: Runner, duty: Duty) -> None:
        """Run the cases that set a pump's figures again, by each of the other methods."""
        self._methods: dict[str, dict[str, dict[str, float]]] = {}
        parts, jobs = self._scenario._checked.components, {}
        chosen = {
            name: part.viscosity_method
            for name in self._pumps
            if isinstance(part := parts.get(name), CentrifugalPump)
        }
        for name, own in chosen.items():
            figures = self._pumps[name].figures
            self._methods[name] = {own: {key: figures[key].value for key in COMPARED}}
            warnings = [w for key in COMPARED for w in self._briefs[figures[key].case].warnings]
            self._methods[name][own]["extrapolated"] = _is_extrapolated(name, map(vars, warnings))
            for method in (each for each in (*SIZING_METHODS, "kraeva") if each != own):
                # Limits may name signals that only one method has.
                changes = {f"components.{name}.viscosity_method": method, "limits": {}}
                for index in {figures[key].case for key in COMPARED}:
                    jobs[name, method, index] = Job(
                        {**self._cases.all[index].changes, **changes}, duty
                    )
        runs = dict(
            zip(jobs, (each.open() for each in runner.run(list(jobs.values()))), strict=True)
        )
        lacking = {key[:2] for key, run in runs.items() if run["summary"]["reason"]}
        for (name, method, _), run in runs.items():
            if (name, method) not in lacking:
                found = self._methods[name].setdefault(method, {})
                for key in COMPARED:
                    found[key] = max(found.get(key, 0.0), run["pumps"][name]["figures"][key][0])
                is_outside = _is_extrapolated(name, run["summary"]["warnings"])
                found["extrapolated"] = found.get("extrapolated") or is_outside
        for name, method in sorted(lacking) if not runner.is_interrupted else ():
            self._warn("incomplete", f"By the {method} method a case of {name} stops early.", name)
        for name, own in chosen.items():
            self._warn_if_least_safe(name, own)

    def _warn_if_least_safe(self, pump: str, own: str) -> None:
        found = self._methods[pump]
        # A chart's peak may come from the first turns of a start, far outside its range.
        for key in ("sustained_torque", "continuous_torque"):
            others = {m: found[m][key] for m in SIZING_METHODS if m in found and m != own}
            least, most = found[own][key], max(others.values(), default=0.0)
            if others and least <= min(others.values()) and most > (1 + _NOTABLE) * least > 0:
                self._warn(
                    "least_safe_method",
                    f"{pump} uses the {own} method, which gives the lowest "
                    f"{key.replace('_', ' ')}: {max(others, key=others.__getitem__)} gives "
                    f"{100 * (most / least - 1):.0f} % more. Cover that by the margin, or test it.",
                    pump,
                )
                return

    def _try_candidates(self, runner: Runner) -> None:
        section, seat = self._section, self._seat
        goals = [section.start_speed] * len(self._duties)
        if seat.present is None and section.start_speed is None:
            imposed = (each.get(seat.pump, {}).get("peak_speed") for each in self._duties)
            goals = [STARTED * speed[0] if speed else None for speed in imposed]
        if not any(goals) and not self._scenario._checked.limits:
            self._warn(
                "no_criterion",
                "Nothing says how fast the pump must turn, so a weak motor may pass. Add "
                "size.start_speed, or a limit on the flow.",
            )
        trials = [(each, k) for each in self._candidates for k in range(len(goals))]
        jobs = [
            Job(
                seat.changes(each.motor, self._cases.all[k].changes),
                Duty(section.sustained_time, goals[k]),
            )
            for each, k in trials
        ]
        for (candidate, k), record in zip(trials, runner.run(jobs), strict=True):
            dimensions = self._description.dimensions
            candidate.judge(k, record.open(), seat, dimensions, goals[k], section.start_time)
        self._candidates.sort(key=lambda each: each.standing)
        self.limits_met = not self._candidates[0].faults

    def _varied(self) -> set[str]:
        return self._cases.keys

    def _findings(self) -> dict[str, Any]:
        cases = self._cases
        return {
            "margin": self._section.margin,
            "sustained_time": self._section.sustained_time,
            "pumps": {name: self._of_pump(name, each) for name, each in self._pumps.items()},
            "motors": {name: self._extremes(each) for name, each in self._motors.items()},
            "candidates": [self._of_candidate(each) for each in self._candidates],
            "cases": [
                describe_case(cases, case)
                | {"status": brief.status, "reason": brief.reason, "passed": brief.passed}
                for case, brief in zip(cases.all, self._briefs, strict=True)
            ],
        }

    def _where(self, index: int) -> dict[str, Any]:
        return {"case": self._cases.all[index].label, "index": index}

    def _extremes(self, demand: Demand) -> dict[str, Any]:
        figures = demand.figures.items()
        return {key: each.value for key, each in figures} | {
            "set_by": {key: self._where(each.case) | {"time": each.time} for key, each in figures}
        }

    def _of_pump(self, name: str, demand: Demand) -> dict[str, Any]:
        speeds, torques = demand.envelope()
        passed = np.isfinite(torques)
        return self._extremes(demand) | {
            "required": demand.required(self._section.margin),
            "envelope": {"speed": speeds[passed].tolist(), "torque": torques[passed].tolist()},
            **{
                key: self._where(case) | dict(state) for key, (case, state) in demand.states.items()
            },
            "methods": self._methods.get(name, {}),
        }

    def _of_candidate(self, candidate: Candidate) -> Mapping[str, Any]:
        return {
            "name": candidate.name,
            "passed": not candidate.faults,
            "mass": candidate.ratings.get("mass"),
            **candidate.worst,
            "faults": [
                {"kind": kind, **self._where(case), "message": message}
                for kind, cases in candidate.faults.items()
                for case, message in cases.items()
            ],
        }

    def _table(self) -> tuple[Columns, Rows]:
        columns, settings = case_columns(self._cases)
        columns = {
            **columns,
            **dict.fromkeys(("status", "passed", "reason", "pump")),
            **PUMP_FIGURES,
        }
        return columns, [
            [*setting, brief.status, brief.passed, brief.reason, pump]
            + [duties.get(pump, {}).get(key, [None])[0] for key in PUMP_FIGURES]
            for setting, brief, duties in zip(settings, self._briefs, self._duties, strict=True)
            for pump in rotating_pumps(self._scenario)
        ]


def _is_extrapolated(pump: str, warnings: Iterable[Mapping[str, Any]]) -> bool:
    return any((each["code"], each["component"]) == ("extrapolation", pump) for each in warnings)
