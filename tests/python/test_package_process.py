"""The package in a process: signals, threads, forks, and the command that pip installs."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import tomllib

ROOT = Path(__file__).resolve().parents[2]
MODEL = {
    "star": {"temperature_k": 3000},
    "dust": {"material": "silicate"},
    "shell": {"inner_temperature_k": 900, "tau": 30},
}
# Each job that is interrupted would take far longer than this, so it only ends a hang.
PATIENCE_S = 120
SLOW = {"solver.accuracy": "high", "image.wavelengths_um": [1, 3, 10]}
SLOW["observer.distance_kpc"] = 1
HUGE = {"shell.tau": {"log": [1, 100, 1_000_000]}, "wavelengths_um": [1], "solver.accuracy": "high"}


def python(code, folder):
    start = f"import dustfit, os, signal, sys, threading\nMODEL = {MODEL}\n"
    start += "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    command = [sys.executable, "-c", start + code]
    return subprocess.check_output(command, cwd=folder, text=True, timeout=PATIENCE_S).strip()


@pytest.mark.parametrize(
    "job",
    [
        f"dustfit.solve_many(MODEL, [{SLOW}] * 50_000, threads=1)",
        f"dustfit.compute_grid(MODEL, 'grid.h5', {HUGE}, threads=1)",
        "dustfit.fit_catalogue(stars, grid=grid, changes={'fit.samples': 20_000}, threads=1)",
    ],
    ids=["solve_many", "compute_grid", "fit_catalogue"],
)
def test_ctrl_c_stops_a_job_while_other_threads_run(job, tmp_path):
    """The thread that sends it can only do so if the job has let go of the GIL."""
    code = f"""
grid = dustfit.compute_grid(MODEL, 'small.h5', {{'shell.tau': {{'log': [1, 9, 5]}}}})
table = {{'name': [f's{{i}}' for i in range(20_000)], 'wavelength_um': [2] * 20_000}}
stars = dustfit.read_observations(table | {{'flux_jy': [1] * 20_000}}, distance='1kpc')

def interrupt(frame, event, function):
    if event == 'c_call' and function.__name__ in ('solve_many', 'compute_grid', 'fit'):
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()

sys.setprofile(interrupt)
try:
    {job}
except KeyboardInterrupt:
    print(dustfit.solve(MODEL).converged)
"""
    assert python(code, tmp_path) == "True"
    assert not (tmp_path / "grid.h5").exists()


def test_other_threads_run_while_one_model_is_solved(tmp_path):
    """The model comes down a pipe, which this process's other thread must fill."""
    code = """
import json, pathlib
os.mkfifo('model.json')
sys.setswitchinterval(1000)
solver = threading.Thread(target=lambda: print(dustfit.solve('model.json').converged))
solver.start()
pathlib.Path('model.json').write_text(json.dumps(MODEL))
"""
    assert python(code, tmp_path) == "True"


def test_a_forked_process_can_use_threads_after_its_parent_has(tmp_path):
    code = """
import multiprocessing
dustfit.solve_many([MODEL] * 4)
with multiprocessing.get_context('fork').Pool(1) as pool:
    print(len(pool.apply(dustfit.solve_many, [[MODEL] * 4])))
"""
    assert python(code, tmp_path) == "4"


@pytest.fixture
def command(tmp_path):
    """As pip writes it."""
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["dustfit"]
    module, function = entry.split(":")
    path = tmp_path / "dustfit"
    path.write_text(f"#!{sys.executable}\nfrom {module} import {function}\nexit({function}())\n")
    path.chmod(0o755)
    (tmp_path / "model.json").write_text(json.dumps(MODEL))
    return path


def test_the_command_is_the_program(command, dustfit, tmp_path):
    run = subprocess.run(
        [command, "model", "model.json", "--json"], cwd=tmp_path, capture_output=True
    )
    assert json.loads(run.stdout)["sed"] == dustfit("model", tmp_path / "model.json")["sed"]
    run = subprocess.run([command, "model", "absent.json"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 2 and run.stderr.startswith(b"error: absent.json")


def test_its_slurm_script_runs_the_command_and_not_python(command, tmp_path):
    words = [
        "./dustfit",
        "slurm",
        "--shards",
        "2",
        "--print",
        "grid",
        "model.json",
        "-o",
        "g.h5",
        "--set",
    ]
    script = subprocess.check_output(
        [*words, 'shell.tau={"values":[1,2]}'], cwd=tmp_path, text=True
    )
    assert f"exec {command} grid" in script and sys.executable not in script


def test_ctrl_c_ends_a_command_that_does_not_catch_it(command, tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    run = subprocess.Popen([command, "model", "pipe.json"], cwd=tmp_path, preexec_fn=restore)
    with open(tmp_path / "pipe.json", "w"):
        run.send_signal(signal.SIGINT)
        assert run.wait(PATIENCE_S) == -signal.SIGINT
