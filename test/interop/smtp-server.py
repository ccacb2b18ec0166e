"""aiosmtpd on loopback: STARTTLS and a login on one port, TLS on another. Prints each mail as Python reads it."""

import email
import email.policy
import json
import ssl
import sys
import threading

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

starttls_port, tls_port, pem = sys.argv[1:]


class Printer:
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return "550 5.1.1 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        seen = {
            "recipients": envelope.rcpt_tos,
            "headers": {name.lower(): str(value) for name, value in mail.items()},
            "text": mail.get_body(["plain"]).get_content(),
            "defects": [repr(defect) for part in mail.walk() for defect in part.defects],
        }
        print(json.dumps(seen), flush=True)
        return "250 OK"


def authenticate(server, session, envelope, mechanism, login):
    return AuthResult(success=(login.login, login.password) == (b"noc", b"right"), handled=False)


context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
context.load_cert_chain(pem)
common = {"hostname": "127.0.0.1", "server_hostname": "mail.test", "ready_timeout": 60}
Controller(Printer(), port=int(tls_port), ssl_context=context, **common).start()
Controller(
    Printer(),
    port=int(starttls_port),
    tls_context=context,
    require_starttls=True,
    auth_required=True,
    authenticator=authenticate,
    **common,
).start()
print("ready", file=sys.stderr, flush=True)
threading.Event().wait()
