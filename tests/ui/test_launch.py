import socket
from contextlib import ExitStack

import pytest

from fairdistrict import InputError
from fairdistrict.ui import launch

HOST = "127.0.0.1"


@pytest.fixture
def listeners(monkeypatch):
    """Three sockets that listen on consecutive ports, which stand for all the ports that the dashboard tries."""
    for _ in range(50):
        with ExitStack() as stack:
            sockets = [stack.enter_context(socket.create_server((HOST, 0)))]
            first = port_of(sockets[0])
            try:
                sockets += [stack.enter_context(socket.create_server((HOST, first + step))) for step in (1, 2)]
            except (OSError, OverflowError):
                continue
            monkeypatch.setattr(launch, "USUAL_PORT", first)
            monkeypatch.setattr(launch, "PORTS_TRIED", 3)
            yield sockets
            return
    pytest.fail("Found no three free ports in a row.")


@pytest.fixture
def started_with(monkeypatch):
    """The arguments that Streamlit is started with."""
    arguments = []
    monkeypatch.setattr(launch.cli, "main", lambda given, **_: arguments.extend(given))
    monkeypatch.setattr(launch, "_prepare_first_view", lambda: None)
    return arguments


def port_of(listener):
    return listener.getsockname()[1]


@pytest.mark.parametrize("busy", [0, 1, 2])
def test_the_first_free_port_is_taken_and_a_change_is_announced(busy, listeners, started_with, capsys):
    usual = port_of(listeners[0])
    for listener in listeners[busy:]:
        listener.close()
    launch.launch(HOST, None)
    assert f"--server.port={usual + busy}" in started_with
    notice = f"Port {usual} is busy, so the dashboard will use port {usual + busy}.\n"
    assert capsys.readouterr().out == (notice if busy else "")


def test_a_port_that_was_asked_for_is_used_or_refused_but_never_swapped(listeners, started_with):
    wanted = port_of(listeners[1])
    listeners[0].close()
    listeners[2].close()
    with pytest.raises(InputError, match=f"Port {wanted} is in use .* another --port"):
        launch.launch(HOST, wanted)
    assert not started_with
    listeners[1].close()
    launch.launch(HOST, wanted)
    assert f"--server.port={wanted}" in started_with


def test_with_every_port_busy_the_error_names_them(listeners):
    with pytest.raises(InputError, match=f"{port_of(listeners[0])} to {port_of(listeners[2])} are all busy"):
        launch.choose_port(HOST, None)


def test_a_port_that_a_stopped_server_has_just_left_is_free(listeners):
    usual = port_of(listeners[0])
    with socket.create_connection((HOST, usual)):
        listeners[0].accept()[0].close()  # The side that closes first keeps the port in TIME_WAIT.
    listeners[0].close()
    assert launch.choose_port(HOST, None) == usual


def test_an_address_that_is_not_this_machines_is_refused_with_a_remedy(monkeypatch):
    def refuse(*_):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket.socket, "bind", refuse)
    with pytest.raises(InputError, match=r"cannot listen on 'typo': Name or service not known\. Give --host"):
        launch.choose_port("typo", None)
