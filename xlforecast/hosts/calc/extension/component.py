"""The UNO services of the extension. This runs in LibreOffice's own Python, which may be as old as 3.8."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import unohelper
from com.sun.star.frame import XDispatch, XDispatchProvider
from com.sun.star.lang import XInitialization, XServiceName
from com.sun.star.task import XJob
from org.xlforecast import XFunctions
from xlforecast_calc import bridge, cells, formulas, spilling
from xlforecast_calc.check_up import CheckUp
from xlforecast_calc.document import Document
from xlforecast_calc.printing import CalculateBeforePrinting

PROTOCOL = "org.xlforecast:"


class Functions(unohelper.Base, XFunctions, XServiceName):
    def __init__(self, context: Any) -> None:
        self.language = bridge.user_language(context)

    def getServiceName(self) -> str:
        return "org.xlforecast.Functions"


def _forwarder(name: str) -> Callable[..., Any]:
    def forward(self: Functions, *arguments: Any) -> Any:
        request = {"function": name, "arguments": [cells.from_calc(argument) for argument in arguments]}
        try:
            return cells.to_calc(bridge.recent.result(request, lambda: bridge.shared.ask(request, self.language)))
        except bridge.WorkerFailed as failure:
            return cells.to_calc([[{"error": "#VALUE!"}], [str(failure)]])

    return forward


for _name in bridge.SETTINGS["functions"]:
    setattr(Functions, _name, _forwarder(_name))


class Commands(unohelper.Base, XInitialization, XDispatchProvider, XDispatch):
    """The handler of the menu's commands.

    A macro may dispatch these URLs too, with the answers to questions as arguments.
    """

    def __init__(self, context: Any, *arguments: Any) -> None:
        self.context = context
        self.initialize(arguments)

    def initialize(self, arguments: Any) -> None:
        self.frame = arguments[0] if arguments else None

    def queryDispatch(self, url: Any, target: str, flags: int) -> Any:
        return self if url.Protocol == PROTOCOL else None

    def queryDispatches(self, requests: Any) -> Any:
        return tuple(self.queryDispatch(request.FeatureURL, "", 0) for request in requests)

    def addStatusListener(self, listener: Any, url: Any) -> None:
        """The commands are always enabled, so there is no status to send."""

    removeStatusListener = addStatusListener

    def dispatch(self, url: Any, arguments: Any) -> None:
        document, language = Document(self.context, self.frame), bridge.user_language(self.context)
        watcher = spilling.watcher_of(self.context, document.model)
        # A worker of its own, because a command may recalculate cells that call the shared one.
        worker = bridge.Worker(seconds=bridge.COMMAND_SECONDS)
        try:
            if url.Path == "function":
                # The wizard takes over a formula that is being typed, and needs no Python.
                return document.open_function_wizard()
            document.finish_typing()
            if url.Path == "expand":
                if problem := watcher.expand_selected():
                    document.tell(bridge.text(problem, language))
            elif url.Path == "checkup":
                CheckUp(self.context, self.frame, language).run(worker)
            else:
                answers = {argument.Name: argument.Value for argument in arguments}
                with watcher.paused():
                    worker.ask({"command": url.Path, "answers": answers}, language, document)
        except bridge.WorkerFailed as failure:
            document.tell(str(failure))
        except Exception as fault:
            # Calc would drop it without a word.
            document.tell(bridge.text("refused", language).format(fault=fault))
        finally:
            worker.stop()
            document.finish()
        return None


class Rebind(unohelper.Base, XJob):
    """The job that runs when a spreadsheet has loaded: it rebinds our formulas and starts the document's listeners."""

    def __init__(self, context: Any) -> None:
        self.context = context

    def execute(self, arguments: Any) -> None:
        environment = next(argument.Value for argument in arguments if argument.Name == "Environment")
        model = next((entry.Value for entry in environment if entry.Name == "Model"), None)
        if model and model.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            formulas.rebind(model, bridge.user_language(self.context))
            spilling.watcher_of(self.context, model)
            model.addDocumentEventListener(CalculateBeforePrinting())


g_ImplementationHelper = unohelper.ImplementationHelper()
for _service in (Functions, Commands, Rebind):
    _id = f"org.xlforecast.{_service.__name__}"
    g_ImplementationHelper.addImplementation(_service, _id, (_id,))
