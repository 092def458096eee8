"""Making, editing and auditing logs in tests."""

import hashlib
import json
from fractions import Fraction

import certkit
from certkit.audit import audit


def toml(rho="2", gamma="0.8", alpha="1.6", t="-0.5", N=4, first=0, heights=(), values=None):
    """The text of a cross-shift certificate."""
    text = (
        f'format = 1\nkind = "cross-shift"\nrho = "{rho}"\ngamma = "{gamma}"\nalpha = "{alpha}"\n'
        f't = "{t}"\n[profile]\ncells_per_unit = {N}\nfirst = {first}\n'
        f"heights = {json.dumps([str(height) for height in heights])}\n"
    )
    if values is not None:
        text += f"[correction]\nvalues = {json.dumps([str(value) for value in values])}\n"
    return text


def certificate_step(text):
    """Line 2 of a log about `text`, with a hash that matches."""
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    return {"step": "certificate", "sha256": sha256, "encoding": "utf-8", "text": text}


def changed(steps, index, **keys):
    """A copy of `steps` with these keys of one step replaced."""
    index %= len(steps)
    keys = {key: str(v) if isinstance(v, Fraction) else v for key, v in keys.items()}
    return [*steps[:index], steps[index] | keys, *steps[index + 1 :]]


def where(steps, **keys):
    """The indices of the steps that have these values."""
    return [i for i, step in enumerate(steps) if keys.items() <= step.items()]


class Desk:
    """A folder with one certificate and one log in it."""

    def __init__(self, folder):
        self.certificate, self.log = folder / "certificate.toml", folder / "log.jsonl"

    def check(self, text, **options):
        """Run the checker, and return its result. It leaves a log."""
        self.certificate.write_bytes(text if isinstance(text, bytes) else text.encode())
        return certkit.check(self.certificate, log=self.log, **options)

    def steps(self, text, **options):
        """The steps of the checker's log."""
        self.check(text, **options)
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def write(self, steps):
        """Write a log as a forger would, with the closing count put right."""
        if steps[-1].get("step") == "end":
            steps = changed(steps, -1, lines=len(steps))
        self.log.write_text("".join(json.dumps(step) + "\n" for step in steps))
        return self.log

    def audit(self, steps):
        return audit(self.write(steps))

    def agrees(self, text, **options):
        """Require that the auditor confirms each verdict of the checker, and return its result."""
        result = self.check(text, **options)
        outcome = audit(self.log, certificate=self.certificate)
        assert outcome.reason is None, f"{outcome}\n{options}\n{text}"
        assert [(each.name, each.verdict) for each in outcome.obligations] == [
            (each.name, each.verdict.value) for each in result.obligations
        ]
        assert outcome.verdict == result.verdict.value
        return result
