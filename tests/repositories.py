"""Git for the tests, which ask for the fixture `own_git` first."""

import subprocess


def git(*words):
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    return subprocess.run(["git", *who, *words], check=True, capture_output=True, text=True).stdout
