"""MkDocs hooks that bring the README, the changelog, the notebooks and the public docstrings into the site."""

import inspect
from pathlib import Path

from mkdocs.structure.files import File

import meshcut

ROOT = Path(__file__).resolve().parent.parent
PAGES_AT_ROOT = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}
REFERENCE_MARK = "<!-- the public names -->"

# In the site, what lies at the project's root lies beside the pages of docs/.
LINKS = {
    "](docs/": "](",
    "](../notebooks/": "](notebooks/",
    "](notebooks)": "](viewing.md#the-notebooks)",
    "](CHANGELOG.md": "](changelog.md",
    "](../CHANGELOG.md": "](changelog.md",
}


def _section_of(thing):
    if not inspect.isclass(thing):
        return "Functions"
    return "Errors" if issubclass(thing, Exception) else "Classes"


def _reference():
    """A directive of mkdocstrings for each public name."""
    sections = {"Functions": [], "Classes": [], "Errors": []}
    for name in sorted(meshcut.__all__):
        thing = getattr(meshcut, name)
        sections[_section_of(thing)].append(f"::: {thing.__module__}.{name}")
    return "\n\n".join(line for title, directives in sections.items() for line in (f"## {title}", *directives))


def on_files(files, config):
    for source, page in PAGES_AT_ROOT.items():
        files.append(File.generated(config, page, abs_src_path=str(ROOT / source)))
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        files.append(File.generated(config, f"notebooks/{notebook.name}", abs_src_path=str(notebook)))
    return files


def on_page_markdown(markdown, **_):
    for in_repository, in_site in LINKS.items():
        markdown = markdown.replace(in_repository, in_site)
    return markdown.replace(REFERENCE_MARK, _reference()) if REFERENCE_MARK in markdown else markdown
