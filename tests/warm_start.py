"""A stand-in for the `indexledger` command that saves its imports, which are most of a short command's time.

A server imports the program once, and forks for each command. The fork takes over the caller's arguments,
folder, environment and standard streams, so each command still has a process and a `Ledger` of its own.
"""

import os
import socket
import sys
from marshal import dumps, load

STREAMS = (0, 1, 2)


def ask(address, arguments):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], STREAMS)
        server.sendall(dumps((arguments, os.getcwd(), dict(os.environ))))  # noqa: PTH109 (pathlib loads slowly)
        status = server.recv(1)
    return status[0] if status else "The command ended without a status."


def serve(address):
    import gc
    import socketserver
    import traceback

    import sqlalchemy.dialects.postgresql.psycopg
    import sqlalchemy.dialects.sqlite  # noqa: F401

    from indexledger.cli import main
    from indexledger.cli.catalogue import program

    class Command(socketserver.StreamRequestHandler):
        def handle(self):
            for given, stream in zip(socket.recv_fds(self.request, 1, len(STREAMS))[1], STREAMS, strict=True):
                os.dup2(given, stream)
            arguments, folder, environment = load(self.rfile)
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            try:
                main(arguments)
                status = 0
            except SystemExit as ended:
                status = ended.code or 0
            except Exception:
                traceback.print_exc()
                status = 1
            sys.stdout.flush()
            sys.stderr.flush()
            self.request.sendall(bytes([status]))

    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        pass

    program()
    gc.freeze()
    with Server(address, Command) as server:
        print("ready", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    role, address, *arguments = sys.argv[1:]
    sys.exit({"ask": lambda: ask(address, arguments), "serve": lambda: serve(address)}[role]())
