"""The picture of a run in the docs, drawn from the tasks and the models. Run: make docs."""

import os
import re
from itertools import pairwise
from pathlib import Path

from flows.runtime.connect import PRIVATE
from schemas.names import slug
from tasks.models.catalogue import MODELS

PAGES = ("README.md", "docs/developing.md")
_PICTURE = re.compile(r"```mermaid\n.*?```", re.DOTALL)


def edges() -> list[tuple[str, str]]:
    """Between tasks, by name. A test holds them to the graph that a server records."""
    os.environ.update(PRIVATE)
    from flows.stages import AFTER_MODELS, BEFORE_MODELS

    before = [stage.name for stage in BEFORE_MODELS]
    after = [stage.name for stage in AFTER_MODELS]
    followed = {earlier.name for model in MODELS for earlier in model.after}
    return [
        *pairwise(before),
        *((before[-1], model.name) for model in MODELS if not model.after),
        *((earlier.name, model.name) for model in MODELS for earlier in model.after),
        *((model.name, after[0]) for model in MODELS if model.name not in followed),
        *pairwise(after),
    ]


def picture() -> str:
    """In Mermaid. Under its name, a box lists the tasks that run inside it."""
    arrows = edges()
    from flows.stages import NESTED

    inside = {name: [task.name for task in tasks] for name, tasks in NESTED.items()}
    inside |= {model.name: list(model.steps) for model in MODELS if model.steps}
    lines = ["flowchart LR"]
    for name in dict.fromkeys(name for arrow in arrows for name in arrow):
        tasks = inside.get(name, [])
        steps = ",<br>".join(", ".join(tasks[at : at + 2]) for at in range(0, len(tasks), 2))
        label = f"<b>{name}</b><br>{steps}" if steps else f"<b>{name}</b>"
        lines.append(f'{slug(name)}["{label}"]')
    lines += [f"{slug(start)} --> {slug(end)}" for start, end in arrows]
    return "\n    ".join(lines) + "\n"


def with_picture(page: str) -> str:
    return _PICTURE.sub(lambda _: f"```mermaid\n{picture()}```", page)


if __name__ == "__main__":
    for path in map(Path, PAGES):
        path.write_text(with_picture(path.read_text(encoding="utf-8")), encoding="utf-8")
