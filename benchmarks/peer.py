"""statsforecast in a process of its own, timed in turns with ours, so that both meet the same load on the machine.

statsforecast holds pandas back, so it may live in another environment: give that one's Python as the argument.
"""

import json
import os
import subprocess
import sys

import numpy as np

_SERIES_IN_TURN = 25
_SERVER = """
import json, sys, time, warnings, numpy as np
from statsforecast import models
warnings.simplefilter("ignore")
for line in sys.stdin:
    model, seasons, past, horizon = json.loads(line)
    start = time.process_time()
    getattr(models, model)(seasons).forecast(np.array(past), horizon, level=[95])
    print(time.process_time() - start, flush=True)
"""


class Peer:
    def __init__(self, model: str) -> None:
        self._model = model
        self._waiting: list[str] = []
        self._seconds: list[float] = []
        self._process = subprocess.Popen(
            [sys.argv[1] if len(sys.argv) > 1 else sys.executable, "-c", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            text=True,
        )

    def follow(self, past: np.ndarray, horizon: int, seasons: int | list[int]) -> None:
        """Makes the forecast that we have just made, in its next turn."""
        self._waiting.append(json.dumps([self._model, seasons, past.tolist(), horizon]))
        if len(self._waiting) == _SERIES_IN_TURN:
            self._take_turn()

    def total_seconds(self) -> float:
        self._take_turn()
        return sum(self._seconds)

    def _take_turn(self) -> None:
        if not self._seconds:
            # What it loads on first use is not counted against it.
            self._timed(self._waiting[0])
        self._seconds += map(self._timed, self._waiting)
        self._waiting.clear()

    def _timed(self, request: str) -> float:
        assert self._process.stdin and self._process.stdout
        print(request, file=self._process.stdin, flush=True)
        return float(self._process.stdout.readline())
