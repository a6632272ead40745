"""The README's commands run, and the docs name what there is."""
import os
import re
import subprocess

from support.program import PROGRAM, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_main_job_in_the_readme(lotmark):
    script = re.search(r"by hand.*?```sh\n(.*?)```", PAGES[0].read_text(), re.S)[1]
    (lotmark.folder / "build").symlink_to(PROGRAM.parent)
    output = subprocess.check_output(["bash", "-euo", "pipefail", "-c", script], text=True,
                                     cwd=lotmark.folder, env=lotmark.env)
    assert "Module 00C200025J10003: M230HGE-L20, shipped" in output
    assert "With customers: 7" in output


def test_the_trial_of_a_restore(private):
    script = re.search(r"The trial.*?```sh\n(.*?)```", (ROOT / "docs/backup.md").read_text(),
                       re.S)[1]
    private.lot(3)
    private.run("backup", "start", "backup")
    path = f"{PROGRAM.parent}:{os.defpath}"
    output = subprocess.check_output(
        ["bash", "-eu", "-c", script.replace("/mnt/backup/lotmark", "backup")], text=True,
        cwd=private.folder, env={**private.env, "PATH": path})
    assert re.search("history agree\n +Content +3 modules", output)
    assert not os.path.exists(re.search("Folder +(.*)", output)[1])


def test_each_command_has_help_and_is_in_the_reference(offline):
    reference = (ROOT / "docs/commands.md").read_text()
    for name in offline.commands():
        assert f"`{name}`" in reference
        assert f"Example:\n  lotmark {name}" in offline.run(*name.split(), "--help").stdout


def test_each_link_leads_somewhere_and_each_page_is_listed():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    for page in PAGES[1:]:
        assert f"(docs/{page.name})" in PAGES[0].read_text()


def test_each_link_to_a_heading_finds_it():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text()):
            target = page.parent / name if name else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in anchors, f"{page.name} links to {name}#{anchor}"
