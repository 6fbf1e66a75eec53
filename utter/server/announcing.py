"""Announcing the Wyoming port by zeroconf (mDNS), which is how Home Assistant discovers it."""

import asyncio
import ipaddress
import logging
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

_SERVICE_TYPE = "_wyoming._tcp.local."
_LONGEST_NAME = 40  # characters of the machine's name, since a DNS label holds 63 bytes

_log = logging.getLogger(__name__)


@asynccontextmanager
async def announced(address: str, port: int) -> AsyncIterator[None]:
    """Announce a listening address for as long as the block lasts. A failure only warns."""
    task = asyncio.create_task(_announce(address, port))
    try:
        yield
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


async def _announce(address: str, port: int) -> None:
    try:
        from zeroconf.asyncio import AsyncServiceInfo, AsyncZeroconf

        addresses = _reachable_at(address)
        name = f"utter-{socket.gethostname().partition('.')[0][:_LONGEST_NAME]}-{port}"
        service = AsyncServiceInfo(
            _SERVICE_TYPE,
            f"{name}.{_SERVICE_TYPE}",
            port,
            parsed_addresses=addresses,
            server=f"{name}.local.",
        )
        async with AsyncZeroconf() as responder:  # leaving it withdraws the announcement
            await responder.async_register_service(service, allow_name_change=True)
            await asyncio.Future()
    except Exception as error:  # a network without multicast must not stop the speech
        _log.warning("Wyoming is not announced (%s); give Home Assistant its address", error)


def _reachable_at(address: str) -> list[str]:
    """The address itself, or for "all interfaces" each of the machine's own beyond loopback."""
    listening = ipaddress.ip_address(address)
    if not listening.is_unspecified:
        return [address]
    import ifaddr

    found = (
        ipaddress.ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
    )
    addresses = [
        str(each)
        for each in found
        if each.version == listening.version and not (each.is_loopback or each.is_link_local)
    ]
    if not addresses:
        raise OSError("this machine has no address on a network")
    return addresses
