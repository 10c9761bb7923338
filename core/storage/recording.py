"""The file of a recorded loop."""


def is_recording(content: str | bytes) -> bool:
    start = content[:64] if isinstance(content, str) else content[:64].decode(errors="replace")
    return start.lstrip("\ufeff \r\n").startswith('{"format": "egoscope-recording"')
