"""Reading a page as its reader sees it."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.ids, self._parts = [], [], set(), []
        self.feed(html)
        self.text = " ".join("".join(self._parts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]
        self.ids |= {value for key, value in attrs if key == "id"}
        self._parts.append(" " if tag in ("td", "th") else "")

    def handle_data(self, data):
        if self.lasttag not in ("script", "style"):
            self._parts.append(data)
