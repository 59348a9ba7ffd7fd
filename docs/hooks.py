"""Lets the site follow the links that leave `docs/`.

Links are written for a git host, as paths within the repository. MkDocs sees only `docs/`, so these hooks
publish the files of `OUTSIDE` under `project/`, and redirect the links to and from them. A link to any other
file outside `docs/` still fails the build.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
# Each file's place in the site. The suffix .txt makes a browser show a file and not download it.
OUTSIDE = {
    "README.md": "project/README.md",
    "CHANGELOG.md": "project/CHANGELOG.md",
    "CITATION.cff": "project/CITATION.cff.txt",
    "LICENSE": "project/LICENSE.txt",
}
_SOURCE = {place: path for path, place in OUTSIDE.items()}
_RELATIVE_TARGET = re.compile(r"(?<=\]\()(?!\w+:|/)[^)#\s]+")


def on_files(files, config):
    for path, place in OUTSIDE.items():
        files.append(File.generated(config, place, abs_src_path=str(ROOT / path)))
    return files


def on_page_markdown(markdown, page, **_):
    place = page.file.src_uri
    folder = posixpath.dirname(_SOURCE.get(place, f"docs/{place}"))

    def redirected(link):
        path = posixpath.normpath(posixpath.join(folder, link[0]))
        if path not in OUTSIDE and place not in _SOURCE:
            return link[0]
        target = OUTSIDE.get(path) or posixpath.relpath(path, "docs")
        return posixpath.relpath(target, posixpath.dirname(place) or ".")

    return _RELATIVE_TARGET.sub(redirected, markdown)
