"""PostgreSQL refuses to run as root. These are the two ways round that which change no file's permissions."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache

from clearinghouse.errors import Refusal

NOBODY = 65534


@dataclass(frozen=True)
class Identity:
    prefix: tuple[str, ...]
    """What to put before the command."""
    uid: int
    """Who must own the data folder."""


IN_A_NAMESPACE = Identity(("unshare", "--user", "--map-user=1000", "--map-group=1000"), 0)

# For containers, which seldom allow user namespaces. Of root's powers it keeps only that of opening root's folders.
AS_NOBODY = Identity(
    (
        "setpriv",
        f"--reuid={NOBODY}",
        f"--regid={NOBODY}",
        "--clear-groups",
        "--securebits=+no_setuid_fixup",
        "--inh-caps=+dac_override",
        "--ambient-caps=+dac_override",
    ),
    NOBODY,
)


def for_server() -> Identity:
    if os.geteuid() != 0:
        return Identity((), os.geteuid())
    for identity in (IN_A_NAMESPACE, AS_NOBODY):
        if _works(identity):
            return identity
    raise Refusal(
        "database_unavailable",
        "PostgreSQL does not run as root, and neither unshare nor setpriv works here. "
        "Run as an ordinary user, or set DATABASE_URL.",
    )


@cache
def _works(identity: Identity) -> bool:
    if not shutil.which(identity.prefix[0]):
        return False
    return subprocess.run([*identity.prefix, "true"], capture_output=True).returncode == 0
