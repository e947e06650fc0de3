"""The four liquidity models as plain loops over one bank's rows, a day at a time.

A row is (bank, line, amount, from_day, to_day, collateral_value); `lines` is each line's record, by name.
"""

OUT, IN = ("deposit", "funding", "secured_funding"), ("loan", "inflow", "secured_lending")


def lines_of(line_table):
    return {line["line"]: line for line in line_table.fillna("").to_dict("records")}


def days_of(from_day, to_day):
    return range(max(from_day, 1), max(to_day, 1) + 1)


def share_due(kind, from_day, to_day, horizon):
    if kind in ("liquid", "contingent"):
        return 1
    days = days_of(from_day, to_day)
    return 0 if kind == "loan" and to_day == 0 else sum(day <= horizon for day in days) / len(days)


def coverage(rows, lines):
    """HQLA, outflows, inflows and shortfall."""
    stock, unwinding = dict.fromkeys(("1", "2a", "2b"), 0.0), dict.fromkeys(("1", "2a", "2b"), 0.0)
    outflows = inflows = 0.0
    for _, name, amount, from_day, to_day, collateral_value in rows:
        line, kind = lines[name], lines[name]["kind"]
        due = share_due(kind, from_day, to_day, 30)
        if kind == "liquid":  # with no currency, a foreign-currency bond has no outflows to meet
            stock[line["level"]] += amount * line["lcr"] * (name != "foreign_currency_sovereign")
        elif kind in (*OUT, "contingent"):
            outflows += amount * due * line["lcr"]
        elif kind in IN:
            inflows += amount * due * line["lcr"]
        if line["collateral"]:
            held, comes_back = lines[line["collateral"]], 1 if kind == "secured_funding" else -1
            unwinding["1"] -= comes_back * amount * due
            unwinding[held["level"]] += comes_back * collateral_value * due * held["lcr"]
    l1, l2a, l2b = (max(0, stock[level] + unwinding[level]) for level in stock)
    cut15 = max(l2b - 15 / 85 * (l1 + l2a), l2b - 15 / 60 * l1, 0)
    cut40 = max(l2a + l2b - cut15 - 2 / 3 * l1, 0)
    hqla = max(0, sum(stock.values()) - cut15 - cut40)
    return hqla, outflows, inflows, max(0, outflows - min(inflows, 0.75 * outflows) - hqla)


def stable_funding(rows, lines):
    """Available and required."""
    available = required = 0.0
    for _, name, filed, from_day, to_day, _ in rows:
        line, kind = lines[name], lines[name]["kind"]
        is_open = kind in ("loan", "stable_use", "secured_lending") or name == "capital"
        days = [361] if to_day == 0 and is_open else days_of(from_day, to_day)
        loans = [row for row in rows if lines[row[1]]["kind"] == "secured_lending"]
        received = sum(row[5] for row in loans if lines[row[1]]["collateral"] == name)
        held = sum(row[2] for row in rows if row[1] == name)
        amount = filed * max(0, 1 - received / held) if held else 0
        for day in days:
            factor = line["nsfr_6m" if day <= 180 else "nsfr_12m" if day <= 360 else "nsfr_long"]
            if kind in (*OUT, "stable_source"):
                available += factor * amount / len(days)
            elif kind != "memo":
                required += factor * amount / len(days)
    return available, required


def balances(rows, lines):
    """From day 0 to day 360."""
    path = [sum(row[2] for row in rows if lines[row[1]]["kind"] == "liquid")]
    left = [row[2] for row in rows]
    for day in range(1, 361):
        paid = 0.0
        for number, (_, name, amount, from_day, to_day, _) in enumerate(rows):
            line, days = lines[name], days_of(from_day, to_day)
            if line["kind"] == "deposit" and to_day == 0:
                withdrawn = min(left[number], amount * line["lcr"] / 30)
                left[number] -= withdrawn
                paid += withdrawn
            elif line["kind"] in ("deposit", "funding") and day in days:
                paid += amount / len(days) * (line["lcr"] if line["kind"] == "deposit" else 1)
        path.append(path[-1] - paid)
    return path


def cash_flow(rows, lines, severities, horizon=90):
    """For each severity, what is available and what is needed."""
    shares = [share_due(lines[row[1]]["kind"], row[3], row[4], horizon) for row in rows]
    steps = []
    for severity in severities:
        available = needs = 0.0
        for (_, name, amount, _, _, collateral_value), due in zip(rows, shares, strict=True):
            line, kind = lines[name], lines[name]["kind"]
            lost = min(1, severity * line["stress"])
            if kind in (*OUT, "contingent"):
                needs += amount * due * lost
            elif kind in (*IN, "liquid"):
                available += amount * due * (1 - lost)
            if line["collateral"]:
                worth = collateral_value * due * (1 - min(1, severity * lines[line["collateral"]]["stress"]))
                available += worth * lost if kind == "secured_funding" else -worth * (1 - lost)
        steps.append((available, needs))
    return steps


def distance(rows, lines, points=400):
    """A scan up to where every factor is 1, and then bisection. None if the position never turns."""

    def positions(severities):
        return [available - needs for available, needs in cash_flow(rows, lines, severities)]

    last = 1 / min(line["stress"] for line in lines.values() if line["stress"] > 0)
    grid = [last * point / points for point in range(points + 1)]
    first = next((point for point, position in enumerate(positions(grid)) if position < -1e-9), None)
    if not first:
        return first
    low, high = grid[first - 1], grid[first]
    while high - low > 1e-8:
        middle = (low + high) / 2
        low, high = (low, middle) if positions([middle])[0] < 0 else (middle, high)
    return low


def gaps(rows, lines, last_days):
    """For each band, its inflows and outflows."""
    bands = [[0.0, 0.0] for _ in last_days]
    for _, name, amount, from_day, to_day, _ in rows:
        kind, days = lines[name]["kind"], days_of(from_day, to_day)
        for day in days if kind in (*IN, *OUT) and (to_day or kind != "loan") else ():
            if ends := [at for at, last in enumerate(last_days) if day <= last]:
                bands[ends[0]][kind in OUT] += amount / len(days)
    return bands


def random_rows(generator, lines, bank):
    """Every line once. Banks range from short of cash to awash with it."""
    rows, cushion = [], generator.choice([0.1, 2, 6, 15, 200])
    for name, line in lines.items():
        first = int(generator.choice([0, 1, 20, 85, 170, 350]))
        band = (0, 0) if generator.random() < 0.4 else (first, first + int(generator.integers(0, 120)))
        amount = generator.uniform(0, 100) * (cushion if line["kind"] == "liquid" else 1)
        rows.append((bank, name, amount, *band, amount * generator.uniform(0.8, 1.5)))
    return rows
