"""A user's scenario file with new values in it, and all else as it was written."""

from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

from loopsim.inputs.files import read_text
from loopsim.scenario.extending import move_file_names
from loopsim.scenario.overrides import steps_of


def rewritten(path: Path, values: Mapping[str, Any], folder: Path, heading: Sequence[str]) -> str:
    """The text of the file at `path` with these values, for a new place in `folder`."""
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    try:
        document = tomlkit.parse(read_text(path))
    except TOMLKitError:  # loopsim forgives more than TOML does
        document = tomlkit.document()
        document["extends"] = path.name
    for key, value in values.items():
        *groups, last = steps_of(key)
        node: MutableMapping[str, Any] = document
        for depth, name in enumerate(groups, 1):
            if not isinstance(node.get(name), Mapping):
                is_section = depth <= 2 and not isinstance(node, tomlkit.items.InlineTable)
                node[name] = (
                    tomlkit.table(depth < len(groups) == 2 or None)
                    if is_section
                    else tomlkit.inline_table()
                )
            node = node[name]
        if value is not None:
            node[last] = value
        elif node.pop(last, None) is None:  # it stands in the file that this one extends
            node[last] = ""
    move_file_names(document, path.resolve().parent, folder.resolve())
    comments = "".join(f"# {' '.join(line.split())}\n" for line in heading)
    return f"{comments}\n{tomlkit.dumps(document)}"
