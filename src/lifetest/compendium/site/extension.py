"""The Sphinx extension that ``_config.yml`` names. It makes ``jupyter-book build`` the whole build.

Sphinx writes a draft, which replaces the site only if it was made without a warning.
"""

import atexit
import gc
import logging
import re
import shutil
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from typing import Any

from docutils import nodes
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import read_myst_markdown_notebook
from myst_nb.ext.glue.crossref import read_glue_cache
from sphinx.util.logging import WarningStreamHandler

from lifetest.compendium.site import BuildError, folder
from lifetest.compendium.site.contents import stem
from lifetest.compendium.site.downloads import Downloads
from lifetest.compendium.site.execute import with_outputs
from lifetest.compendium.site.runner import Runner, say
from lifetest.compendium.site.settings import Settings

# What the pages load of MathJax: the typesetter, its fonts, and TeX packages fetched on first use.
_MATHJAX = ("tex-chtml.js", "output/chtml/fonts/woff-v2/*", "input/tex/extensions/*.js")
_QUOTE = re.compile(r"\{glue:text\}`(?:[\w./]*/)?(\w+)\.md::[^`]*`")
_UNRESOLVED = re.compile(r"\[(ref\.\w+|myst\.xref_missing|mystnb\.glue_ref)\]|label .* not found")
_PART = "# Part of the book\n\n```{tableofcontents}\n```\n"


class Site:
    """One build. The public methods are its steps, in order, each called by a Sphinx event."""

    def run_chapters(self, app: Any, config: Any) -> None:
        out, root = Path(app.outdir).parent, Path(app.srcdir)
        self.settings = settings = config.lifetest_settings or Settings(out=out, root=root)
        with ExitStack() as stack:
            stack.enter_context(folder.claim(settings))
            self.edition = edition = Runner(settings).run()
            self._claim = stack.pop_all()
        say("rendering the pages")
        read_glue_cache.cache_clear()
        self._downloads = Downloads(edition)
        self._notices: dict[str, dict[str, str]] = {}
        self._warnings: list[str] = []
        for handler in logging.getLogger("sphinx").handlers:
            if isinstance(handler, WarningStreamHandler):
                handler.addFilter(self._note_warning)

        app.doctreedir = settings.draft / "doctrees"
        if Path(app.outdir).name == "html":
            app.outdir = settings.draft / "html"
        config.external_toc_path = (settings.draft / "_toc.yml").as_posix()
        Path(config.external_toc_path).write_text(edition.contents.toc(edition.pages), "utf-8")
        config.bibtex_bibfiles = sorted(map(str, root.glob("book/references/*.bib")))
        config.myst_substitutions = edition.colophon() | self._downloads.substitutions()
        if settings.repository:
            options = {"repository_url": settings.repository, "use_repository_button": True}
            config.html_theme_options.update(options)

    def give_outputs(self, app: Any, page: str, source: list[str]) -> None:
        """Put a chapter into jupyter-cache as myst-nb is about to read it, so it cannot miss."""
        edition, name = self.edition, stem(page)
        run = edition.runs.get(name) if page.startswith("analysis/") else None
        text = run.text if run else source[0]
        quoted = set(edition.runs) if name == "build" else {name, *_QUOTE.findall(text)}
        if edition.missing and page == edition.contents.front and name not in edition.settings.only:
            text, quoted = _PART, set(edition.runs)
            text += "\n```{bibliography}\n```\n" * ("book/bibliography" not in edition.pages)
        source[0] = text = _QUOTE.sub(lambda m: "?" if m[1] in edition.missing else m[0], text)
        self._notices[page] = edition.notices(quoted)
        if run:
            notebook = read_myst_markdown_notebook(text, config=app.env.myst_config)
            self._downloads.notebooks[page] = with_outputs(notebook, run.outputs)
            bundle = CacheBundleIn(with_outputs(notebook, run.outputs), page)
            cache = get_cache(app.env.mystnb_config.execution_cache_path)
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)

    def mark_page(self, app: Any, tree: nodes.document) -> None:
        """Add the links and warnings under the title, and require alt text."""
        page, title = app.env.docname, tree.next_node(nodes.title)
        if title is None:
            raise BuildError(f"{page}.md has no title")
        for heading, text in reversed(self._notices[page].items()):
            parts = nodes.title(text=heading), nodes.paragraph(text=text)
            classes = ["warning", heading.lower().replace(" ", "-")]
            title.parent.insert(1, nodes.admonition("", *parts, classes=classes))
        if page in self._downloads.notebooks:
            title.parent.insert(1, nodes.raw("", self._downloads.links(page), format="html"))
        cells = [cell for cell in tree.findall(nodes.container) if "cell_index" in cell]
        for cell, prompt in zip(cells, ["Show the settings", "Show the set-up"], strict=False):
            cell["prompt_show"] = prompt
        for cell in cells:
            cell["classes"].append(f"cell-{cell['cell_index']}")
            if any(not image.get("alt") for image in cell.findall(nodes.image)):
                self._warnings.append(
                    f"{page}.md:{cell.line}: a figure without alt text. "
                    'Give the cell the metadata  mystnb: {image: {alt: "..."}}'
                )

    def keep_body(self, app: Any, page: str, _: str, context: dict[str, Any], __: Any) -> None:
        if page in self.edition.pages:
            self._downloads.bodies[page] = context["body"]
        if page in self._downloads.notebooks:
            context["ipynb_source"] = f"{page}.ipynb"  # for the theme's download button

    def publish(self, app: Any, error: Exception | None) -> None:
        edition, site = self.edition, Path(app.outdir)
        with self._claim:
            if error or app.builder.name != "html":
                return
            self._refuse_faults()
            mathjax = Path(str(files("sphinx-mathjax-offline"))) / "static"
            for path in (path for part in _MATHJAX for path in mathjax.glob(f"mathjax/{part}")):
                target = site / "_static" / path.relative_to(mathjax)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
            (site / "ledger.csv").write_bytes(edition.ledger().encode())
            (site / "tables.csv").write_bytes(edition.tables().encode())
            (site / "build.json").write_bytes(edition.manifest().encode())
            (site / ".nojekyll").touch()  # or GitHub Pages hides the folders that begin with _
            (site / ".buildinfo").unlink()  # which only Sphinx's incremental builds read
            self._downloads.write(site)
            folder.publish(self.settings)
        kinds = {"quick": edition.quick, "scaled": edition.scaled, "partial": not edition.whole}
        kind = ", ".join(word for word, applies in kinds.items() if applies) or "full"
        say(f"The {kind} site is at {self.settings.html / 'index.html'}")

    def _note_warning(self, record: logging.LogRecord) -> bool:
        line = re.sub(r"\x1b\[[0-9;]*m", "", record.getMessage())
        self._warnings.append(line.replace(f"{self.settings.root}/", ""))
        return True

    def _refuse_faults(self) -> None:
        """A partial build answers only for the pages asked for, and not for their links."""
        faults = self._warnings
        if not self.edition.whole:
            only = self.edition.contents.with_sections(self.settings.only)
            asked = tuple(f"{page}." for page in self.edition.pages if stem(page) in only)
            faults = [w for w in faults if w.startswith(asked) and not _UNRESOLVED.search(w)]
        if faults:
            raise BuildError("\n".join(["the pages have faults; the site is as it was:", *faults]))
        if self._warnings:
            say("\n  ".join(["A whole build would have to settle these:", *self._warnings]))


def _hold_punctuation(app: Any, tree: nodes.document, name: str) -> None:
    """Keep a formula on one line with the comma or bracket beside it, as browsers do not."""
    for formula in list(tree.findall(nodes.math)):
        parent, at = formula.parent, formula.parent.index(formula)
        following = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(following, nodes.Text) and (mark := re.match(r"[,.;:?)]+|-th", following)):
            joined = nodes.inline("", "", formula, nodes.Text(mark[0]), classes=["book-unbroken"])
            parent[at : at + 2] = [joined, nodes.Text(following[mark.end() :])]


def setup(app: Any) -> dict[str, Any]:
    """Connect the steps."""
    # Pages are millions of small objects: scan them for garbage seldom, and not at exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    site = Site()
    app.add_config_value("lifetest_settings", None, "", [Settings])
    app.connect("config-inited", site.run_chapters, priority=100)
    app.connect("source-read", site.give_outputs)
    app.connect("doctree-read", site.mark_page)
    app.connect("doctree-resolved", _hold_punctuation)
    app.connect("html-page-context", site.keep_body, priority=100)
    app.connect("build-finished", site.publish, priority=999)
    return {"parallel_read_safe": False, "parallel_write_safe": False}
