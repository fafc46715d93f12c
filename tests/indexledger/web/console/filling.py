"""Sending the console's forms as a browser would."""

import re
from html import unescape


def drop(client, content, **fields):
    return client.post("/import", files={"files": ("prices.csv", content)}, data=fields)


def sent_by(answer, kind):
    """The address and the fields of a page's form, as a browser would send them."""
    action, form = re.search(
        rf'<form class="{kind}"[^>]*action="([^"]*)"(.*?)</form>', answer.text, re.S
    ).groups()
    fields = dict(re.findall(r'<input (?!type="checkbox")[^>]*?name="(\w+)"[^>]*? value="([^"]*)"', form))
    fields |= re.findall(r'<textarea [^>]*name="(\w+)"[^>]*>([^<]*)', form)
    fields |= re.findall(r'<select [^>]*name="(\w+)"(?:(?!</select).)*?value="([^"]*)" selected', form)
    fields |= re.findall(r'name="(previewed_at)" value="(\d+)"', form)
    return action, {name: unescape(value) for name, value in fields.items()}


def confirm(client, preview, **changed):
    action, fields = sent_by(preview, "confirm")
    return client.post(action, data=fields | changed)


def submit(client, address, **changed):
    action, fields = sent_by(client.get(address), "body")
    return client.post(action, data=fields | {"reason": "A slip"} | changed)
