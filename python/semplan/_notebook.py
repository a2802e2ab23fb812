"""Shows replay pages in a notebook."""

import html


def frame(page: str) -> str:
    """The page in a frame of its own, whose script can reach neither the notebook nor its server."""
    return (
        f'<iframe sandbox="allow-scripts" title="semplan replay" srcdoc="{html.escape(page)}" '
        'style="width: 100%; height: 720px; border: 0"></iframe>'
    )
