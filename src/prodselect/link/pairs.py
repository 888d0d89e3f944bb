"""A link's two variables in one cohort, with each patient counted once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.sample_kinds import KIND_FIELD
from prodselect.core.decisions import Decision
from prodselect.core.wording import count_of
from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.survival import CoxModel
from prodselect.targets.fields import FEWEST_IN_A_LEVEL
from prodselect.targets.patients import about_patients, averaged, is_paired, within_patients
from prodselect.targets.target import Measurement, Target, UnusableCohortError, check_usable
from prodselect.targets.view import FEWEST_SAMPLES, is_the_kind, of_rows

FEWEST_DF = 3
SUBJECT = "Link"


@dataclass(frozen=True, eq=False)
class Pair:
    part: Cohort
    seen: Cohort  # what is left of it: the samples that have both variables, or their patients
    x: Measurement
    y: Measurement
    decisions: list[Decision]

    @classmethod
    def of(cls, x: Target, y: Target, part: Cohort) -> Self:
        """Raises `UnusableCohortError` if the part can say nothing of the link."""
        check_usable(part)
        _check_size(len(part.matrix.samples), x, y, part)
        both = [x.measure(part), y.measure(part)]
        decisions = [*both[0].decisions, *both[1].decisions]
        known = ~np.isnan(both[0].values + both[1].values)
        _check_size(int(known.sum()), x, y, part)
        seen = part if known.all() else part.of_samples(known.nonzero()[0])
        both = [of_rows(each, known) for each in both]
        if any(each.is_of_patient and is_the_kind(each.values, seen.design) for each in both):
            reason = "that is what a variable of the link tells apart"
            decisions.append(Decision(SUBJECT, f"did not allow for {KIND_FIELD}", reason))
            seen = replace(seen, design=seen.design.without(KIND_FIELD))
        if (patients := _numbered(seen.design.patients)).max() + 1 < patients.size:
            paired = _paired(both, patients)
            is_used, choice = _comparable(both, patients, paired)
            if not is_used.all():
                _check_size(int(is_used.sum()), x, y, part, f" once it has {choice}")
                reason = "this link is not paired, so a patient needs one"
                reason = "those have nothing to be compared with" if paired else reason
                decisions.append(Decision(SUBJECT, choice, reason, "where", None, not paired))
                seen, both = (
                    seen.of_samples(is_used.nonzero()[0]),
                    [of_rows(e, is_used) for e in both],
                )
            seen, both, choice = _by_patient(seen, both, [values[is_used] for values in paired])
            decisions.append(about_patients(part.design, SUBJECT, choice))
        pair = cls(part, seen, both[0], both[1], decisions)
        _check_size(pair.size, x, y, part)
        for variable, measured in zip((x, y), both, strict=True):
            if cause := pair._obstacle(variable.name, measured):
                raise _unusable(cause, x, y, part)
        return pair

    def swapped(self) -> Self:
        return replace(self, x=self.y, y=self.x)

    @property
    def size(self) -> int:
        return self.x.values.size

    @cached_property
    def fixed(self) -> Floats:
        """An orthonormal basis of the covariates and each dataset's mean."""
        return fixed_basis(self.size, self.seen.design.covariates, self.seen.design.strata)

    @property
    def df(self) -> int:
        """Of the residuals, once one variable is fitted to the other."""
        return self.size - self.fixed.shape[1] - 1

    @cached_property
    def cox(self) -> CoxModel:
        """Of y on the covariates."""
        assert self.y.events is not None
        design = self.seen.design
        return CoxModel(self.y.values, self.y.events, design.covariates, design.strata)

    def residuals(self, values: Floats) -> Floats:
        return values - self.fixed @ (self.fixed.T @ values)

    def _obstacle(self, name: str, measured: Measurement) -> str:
        values, events = measured.values, measured.events
        if events is not None and events.sum() < FEWEST_IN_A_LEVEL:
            return f"it has only {count_of(int(events.sum()), 'event')}"
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            return f"{name} never varies in the samples that have both"
        if measured.levels and (rarer := min(values.sum(), (1 - values).sum())) < FEWEST_IN_A_LEVEL:
            return f"it has only {count_of(int(rarer), 'patient')} in the rarer level of {name}"
        if self.df < FEWEST_DF:
            return f"its {self.size:,} samples are too few for so many covariates"
        if np.linalg.norm(self.residuals(values)) <= 1e-6 * values.std():
            return f"{name} is fully explained by its covariates or datasets"
        return ""


def _paired(both: list[Measurement], patients: Indices) -> list[Floats]:
    """The values of the traits that differ mostly within patients."""
    # A covariate for each patient would bias a ratio of hazards or of odds.
    if any(e.events is not None for e in both) or all(e.levels for e in both):
        return []
    return [e.values for e in both if e.is_of_patient and is_paired(e.values, patients)]


def _comparable(
    both: list[Measurement], patients: Indices, paired: list[Floats]
) -> tuple[Mask, str]:
    """The samples to use, and in words what became of the rest.

    In a paired test a patient needs two values of the trait. Otherwise they need one level.
    """
    alike = paired or [each.values for each in both if each.levels or each.events is not None]
    distinct = np.unique([patients, *alike], axis=1)[0].astype(int)
    is_lost = (np.bincount(distinct) > 1) != bool(paired)
    whose = "with only one value" if paired else "whose samples differ in a level or a time"
    return ~is_lost[patients], f"left out {count_of(int(is_lost.sum()), 'patient')} {whose}"


def _by_patient(
    cohort: Cohort, both: list[Measurement], paired: list[Floats]
) -> tuple[Cohort, list[Measurement], str]:
    """Average each patient's samples, or compare them with each other if a trait is `paired`."""
    patients = _numbered(cohort.design.patients)
    samples, count = f"the {patients.size:,} samples", f"their {patients.max() + 1:,} patients"
    if not paired:
        return *averaged(cohort, both, patients), f"averaged {samples} over {count}"
    patient_of = dict(zip(cohort.matrix.samples, patients, strict=True))
    cohort, both = averaged(cohort, both, _numbered(np.array([patients, *paired])))
    patients = np.array([patient_of[sample] for sample in cohort.matrix.samples])
    return within_patients(cohort, patients), both, f"compared {samples} within {count}"


def _numbered(keys: np.ndarray) -> Indices:
    return np.unique(keys, return_inverse=True, axis=-1)[1].ravel()


def _check_size(size: int, x: Target, y: Target, part: Cohort, when: str = "") -> None:
    if size < FEWEST_SAMPLES:
        cause = f"it has {count_of(size, 'usable sample')}{when}, and needs {FEWEST_SAMPLES}"
        raise _unusable(cause, x, y, part)


def _unusable(cause: str, x: Target, y: Target, part: Cohort) -> UnusableCohortError:
    return UnusableCohortError(
        cause,
        f"{part.label} cannot test the link of {x.name} and {y.name}, because {cause}. Add "
        "samples, or adjust for less.",
    )
