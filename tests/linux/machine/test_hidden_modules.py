"""Which package is to blame for a file that hides one of Blinka's modules."""

from importlib import metadata

import pytest

from f5led._linux.machine.hidden_modules import hidden_modules


@pytest.fixture(autouse=True)
def as_a_new_command():
    hidden_modules.cache_clear()
    yield
    hidden_modules.cache_clear()


def install(folder, package, *record):
    info = folder / f"{package}-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
    (info / "RECORD").write_text("".join(line + "\n" for line in record))


def test_only_the_modules_that_leds_load_are_needed(tmp_path, monkeypatch):
    needed = "adafruit_blinka board busio digitalio microcontroller micropython neopixel_write"
    for name in [*needed.split(), "keypad", "pwmio", "lamp"]:
        (tmp_path / f"{name}.py").touch()
    monkeypatch.setattr(metadata, "distributions", list)  # reading them all is slow
    found = {each.what.split()[-2]: each[1:] for each in hidden_modules(str(tmp_path))}
    assert found == {
        name: ("rename it", name in needed) for name in [*needed.split(), "keypad", "pwmio"]
    }


# This is the SHA-256 of an empty file.
@pytest.mark.parametrize("digest", ["", "sha256=47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU"])
@pytest.mark.parametrize("text", ["", "changed = True"])
@pytest.mark.parametrize("others_file", ["board.py", "games/board.py"])
def test_blinkas_own_file_is_hidden_only_if_a_package_wrote_over_it(
    tmp_path, monkeypatch, digest, text, others_file
):
    install(tmp_path, "Adafruit_Blinka", f"board.py,{digest},")
    install(tmp_path, "other", f"{others_file},,")
    (tmp_path / "board.py").write_text(text)
    (tmp_path / "games").mkdir()
    (tmp_path / "games/board.py").touch()
    with monkeypatch.context() as patch:
        patch.setattr("sys.path", [str(tmp_path)])
        fixes = [hidden.fix for hidden in hidden_modules()]
    fix = (
        "run pip uninstall other, and then pip install --force-reinstall --no-deps adafruit-blinka"
    )
    assert fixes == [fix] * bool(digest and text and others_file == "board.py")


@pytest.mark.parametrize("package", ["aardvark", "zebra"])
def test_the_package_that_installed_the_file_is_named(tmp_path, monkeypatch, package):
    (tmp_path / "board.py").touch()
    install(tmp_path, package, "board.py,,")
    monkeypatch.syspath_prepend(tmp_path)
    (hidden,) = hidden_modules()
    assert hidden.needed and hidden.fix.startswith(f"run pip uninstall {package}, and then")


def test_a_users_own_package_is_to_be_renamed(tmp_path, monkeypatch):
    monkeypatch.setattr(metadata, "distributions", list)
    (tmp_path / "busio").mkdir()
    (tmp_path / "busio/__init__.py").touch()
    assert [hidden.fix for hidden in hidden_modules(str(tmp_path))] == ["rename its folder"]


def test_nothing_is_hidden_where_blinka_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(metadata, "files", lambda name: metadata.distribution("no such package"))
    (tmp_path / "board.py").touch()
    assert hidden_modules(str(tmp_path)) == []
