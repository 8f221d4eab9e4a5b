"""Write docs/config.md and workflow/config.schema.json from the settings' models."""

import json
from pathlib import Path
from typing import get_args

import yaml
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from windlife.config import Config

ROOT = Path(__file__).resolve().parents[1]
INTRODUCTION = """# config.yaml

Every key, with its default. Paths start at the file's folder. `scripts/config_reference.py`
writes this page, and `workflow/config.schema.json` for editors.
"""


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from models_in(inner)


def sections(model, path):
    rows, nested = [], []
    for name, field in model.model_fields.items():
        inner = list(models_in(field.annotation))
        nested += [(each, [*path, name + ".NAME" * (name == "loads")]) for each in inner]
        if inner and not field.description:
            continue
        default = "required"
        if not field.is_required():
            text = yaml.safe_dump(
                to_jsonable_python(field.default), default_flow_style=True, width=999
            )
            default = "`" + text.removesuffix("...\n").strip().replace("'", "") + "`"
        rows.append(f"| `{name}` | {default} | {' '.join((field.description or '').split())} |")
    about = f"{' '.join(model.__doc__.split())}\n\n" if model.__doc__ else ""
    yield (
        f"## {'.'.join(path) or 'Top level'}\n\n{about}| key | default | meaning |\n|---|---|---|\n"
        + "\n".join(rows)
        + "\n"
    )
    for each, where in nested:
        yield from sections(each, where)


def files():
    return {
        ROOT / "docs/config.md": "\n".join([INTRODUCTION, *sections(Config, [])]),
        ROOT / "workflow/config.schema.json": json.dumps(Config.model_json_schema(), indent=1)
        + "\n",
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
