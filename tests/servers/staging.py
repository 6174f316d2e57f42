"""Copies the debug build and the example CGI scripts to where a web server's user can run them."""

import shutil

from demo.programs import BUILD, LANGUAGES, ROOT, example


def stage_examples(home):
    """Fills `home`/cgi-bin/LANGUAGE/. Gives the variables by which the scripts find libauth."""
    for part in ["lib", "python", "perl", "tcl"]:
        shutil.copytree(BUILD / part, home / part, symlinks=True)
    for language in LANGUAGES:
        (home / "cgi-bin" / language).mkdir(parents=True)
        for name in (path.stem for path in (ROOT / "examples" / language).glob("*_cgi.*")):
            program = example(language, name).path.read_bytes()
            if language == "perl":
                # In taint mode Perl ignores PERL5LIB.
                program = program.replace(b"\n", f" -I{home}/perl\n".encode(), 1)
            copy = home / "cgi-bin" / language / name
            copy.write_bytes(program)
            copy.chmod(0o755)
    return {
        "LD_LIBRARY_PATH": home / "lib",
        "PYTHONPATH": home / "python",
        "TCLLIBPATH": home / "tcl",
    }
