"""Each kind of page opens in Firefox, which is driven by WebDriver BiDi."""

import itertools
import json
import shutil
import subprocess

import pytest
from websockets.sync.client import connect

from support import eventually, needs

pytestmark = pytest.mark.processes

#: With these, a new profile asks no host for anything.
QUIET = {"network.proxy.type": 0, "network.dns.disabled": True, "network.captive-portal-service.enabled": False}


class Firefox:
    def __init__(self, socket):
        self.socket, self.numbers, self.errors = socket, itertools.count(1), []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded"])
        self.context = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method, **parameters):
        self.socket.send(json.dumps({"id": next(self.numbers), "method": method, "params": parameters}))
        while (answer := json.loads(self.socket.recv(timeout=120)))["type"] == "event":
            if answer["params"]["level"] == "error":
                self.errors.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def evaluate(self, script):
        answer = self.call("script.evaluate", expression=script, target={"context": self.context}, awaitPromise=True)
        assert answer["type"] == "success", answer
        return answer["result"].get("value")

    def shows(self, selector, text):
        script = f"[...document.querySelectorAll({selector!r})].some((each) => each.textContent.includes({text!r}))"
        return eventually(lambda: self.evaluate(script), seconds=60)


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    needs(program, "needs Firefox on the PATH")
    (tmp_path / "user.js").write_text("".join(f'user_pref("{name}", {json.dumps(QUIET[name])});\n' for name in QUIET))
    command = [program, "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            announced = tmp_path / "WebDriverBiDiServer.json"
            port = json.loads(eventually(lambda: announced.exists() and announced.read_text()))["ws_port"]
            with connect(f"ws://127.0.0.1:{port}/session", proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


def test_each_kind_of_page_opens(firefox, demo_fleet):
    firefox.call(
        "browsingContext.navigate", context=firefox.context, url=demo_fleet.workspace.report.as_uri(), wait="complete"
    )
    assert firefox.shows("#decisions td", "Order spares")
    firefox.evaluate("search.value = '625'; search.dispatchEvent(new Event('input'))")
    assert firefox.shows("#found a", "000625")
    pages = {
        "part=hydraulic_pump": ("#sheet .legendtext", "Weibull"),
        "units=igniter": ("#sheet td", "001371"),
        "unit=000625&part=starter_generator": ("#sheet td", "Designated resource"),
        "asset=SYN-05": ("#sheet td", "Remove: its resource ends"),
        "review": ("#sheet .legendtext", "availability"),
        "findings=near_resource": ("#sheet li", "within a tenth"),
        "due": ("#sheet td", "igniter"),
        "nowhere": ("#sheet h2", "no such page"),
    }
    for address, (selector, text) in pages.items():
        firefox.evaluate(f"location.hash = {address!r}")
        assert firefox.shows(selector, text)
    assert firefox.errors == []
