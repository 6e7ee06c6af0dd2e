"""Runs the `tieline` command as a process of its own."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

FROM_CHECKOUT = [sys.executable, "-m", "app.main"]
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Command:
    def __init__(self, program, folder, cwd=None, **settings):
        inherited = {
            k: v for k, v in os.environ.items() if not k.startswith(("TIELINE_", "PYTHON"))
        }
        self.program, self.folder = program, folder
        environment = inherited | {"TIELINE_DATA": str(folder / "data")} | settings
        self._options = {"env": environment, "cwd": cwd, "text": True}

    def run(self, *arguments, expect=0):
        done = subprocess.run([*self.program, *arguments], capture_output=True, **self._options)
        assert done.returncode == expect, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return (done.stderr if expect == 2 else done.stdout).strip()

    @contextmanager
    def serving(self, verb="serve"):
        """A server on a free port of loopback."""
        log = self.folder / f"server-{time.monotonic_ns()}.log"
        with log.open("w") as output:
            arguments = [*self.program, verb, "--port", "0"]
            process = subprocess.Popen(arguments, stdout=output, stderr=output, **self._options)
        try:
            deadline = time.monotonic() + 240
            while not (found := re.search(r"Serving on (\S+)\n", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Server(found[1], process, log)
        finally:
            process.terminate()
            process.wait(30)


class Server:
    def __init__(self, url, process, log):
        self.url, self.process, self.log = url, process, log
        self.port = int(url.rpartition(":")[2])

    def send(self, method, path, token=None, body=None, **headers):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers |= {"Authorization": f"Bearer {token}"} if token else {}
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            response = _direct.open(request, timeout=120)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            content = response.read()
            is_json = "json" in response.headers.get("Content-Type", "")
            return response.status, json.loads(content) if is_json else content

    def api(self, method, path, token=None, body=None):
        status, answer = self.send(method, f"/api/v1{path}", token, body)
        assert status < 300, answer
        return answer
