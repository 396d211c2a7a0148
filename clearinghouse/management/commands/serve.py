from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.documents.pdf import require_renderer
from clearinghouse.management.base import OperatorCommand
from clearinghouse.runtime import supervisor


class Command(OperatorCommand):
    help = "Run the web server, the Celery workers and beat, until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=int, default=8000, help="0 takes a free one (default: %(default)s)")

    def handle(self, *args: Any, **options: Any) -> None:
        require_renderer()
        with supervisor.listen(options["host"], options["port"]) as listener:
            supervisor.serve(listener, on_ready=lambda: self.announce(supervisor.address(listener)))

    def announce(self, address: str) -> None:
        for name, path in (("Staff", "/admin/"), ("Members", "/portal/"), ("API", "/api/docs/")):
            self.stdout.write(f"{name:<9}{address}{path}")
        self.stdout.write("Serving. Press Ctrl-C to stop.")
        self.stdout.flush()
