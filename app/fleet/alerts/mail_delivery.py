"""One e-mail to an SMTP server, under the same rules on destinations as a webhook."""

import smtplib
import socket
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate

from app.errors import InvalidInputError
from app.fleet.alerts import webhook_delivery
from app.fleet.alerts.letters import Letter
from app.store.queries.deliveries import DeliveryResult
from app.store.queries.webhooks import MailSettings


class _Client(smtplib.SMTP):
    """It connects to the address that was checked, and checks the certificate against the name."""

    def __init__(self, mail: MailSettings) -> None:
        self._wrapped = mail.security == "tls"
        super().__init__(mail.host, mail.port, "wearline", webhook_delivery.ANSWER_SECONDS)

    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        channel = webhook_delivery.connect(host, port)
        channel.settimeout(timeout)
        if self._wrapped:
            return webhook_delivery.tls().wrap_socket(channel, server_hostname=host)
        return channel


def send(mail: MailSettings, password: str, letter: Letter, message_id: str) -> DeliveryResult:
    """Errors are in fixed words, since a server's own could repeat the password."""
    try:
        with closing(_Client(mail)) as client:
            if mail.security == "starttls":
                client.starttls(context=webhook_delivery.tls())
            if mail.username is not None:
                client.login(mail.username, password)
            refused = client.send_message(_message(mail, letter, message_id))
            with suppress(OSError):
                client.quit()
    except InvalidInputError as error:
        return DeliveryResult(None, error.message)
    except (OSError, ValueError) as error:
        return _failure(error)
    if refused:
        # The others have it, so it must not be sent again.
        error_text = f"The mail server refused {', '.join(refused)}. The others were sent it."
        return DeliveryResult(250, error_text, final=True)
    return DeliveryResult(250, None)


def _failure(error: Exception) -> DeliveryResult:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return DeliveryResult(error.smtp_code, "The mail server refused the user name or password.")
    if isinstance(error, smtplib.SMTPResponseException):
        code = error.smtp_code
        return DeliveryResult(code, f"The mail server answered {code}. Look in its log.")
    causes = {
        smtplib.SMTPRecipientsRefused: "The mail server refused every recipient. Check them.",
        smtplib.SMTPNotSupportedError: "The mail server offers no STARTTLS or no login. Check that.",
        ssl.SSLCertVerificationError: "The mail server's certificate is not trusted. See SSL_CERT_FILE.",
        socket.gaierror: "The mail server's name was not found. Check it.",
    }
    unknown = "No mail server answered in time. Check its host, port and security."
    return DeliveryResult(
        None, next((x for k, x in causes.items() if isinstance(error, k)), unknown)
    )


def _message(mail: MailSettings, letter: Letter, message_id: str) -> EmailMessage:
    message = EmailMessage(SMTP)
    message["From"], message["To"] = mail.sender, ", ".join(mail.recipients)
    # A name that looks like an encoded word would be decoded, line breaks and all.
    message["Subject"] = " ".join(letter.subject.split()).replace("=?", "= ?")
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = f"<{message_id}@{mail.sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content("\n\n".join(letter.lines), cte="quoted-printable")
    return message
