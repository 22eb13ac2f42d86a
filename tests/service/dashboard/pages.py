"""Reading the pages as a person would."""

MARKUP = "<img/src=x/onerror=alert(1)></script><b>bold</b>&amp;"

_PAINTED = """(canvas, name) => {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    const wanted = getComputedStyle(probe).color.match(/\\d+/g).map(Number);
    probe.remove();
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    const places = [];
    for (let at = 0; at < data.length; at += 4) {
        if (data[at + 3] > 100 && wanted.every((value, i) => Math.abs(data[at + i] - value) < 8)) {
            places.push([(at / 4) % canvas.width / canvas.width, Math.floor(at / 4 / canvas.width) / canvas.height]);
        }
    }
    return places;
}"""


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def tile(page, label):
    return page.locator(".tile", has=page.get_by_text(label, exact=True)).locator(".value")


def status(page):
    return page.locator(".title .pill")


def painted(page, title, color):
    """Where a card's canvas has one of the style sheet's colours, as shares of its width and height."""
    return card(page, title).locator("canvas").evaluate(_PAINTED, color)


def readout(page, title, key):
    """What a chart says once a key has moved its cursor."""
    card(page, title).locator("canvas").wait_for()
    card(page, title).locator(".chart").press(key)
    return card(page, title).locator(".readout")


def retype(field, text):
    """In Firefox, `fill` adds to a number that is there."""
    field.press("ControlOrMeta+a")
    field.press_sequentially(text)


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
