"""The pricing loop. The same source runs compiled on floats and interpreted on any numbers."""

from typing import Any

OUT_OF_ROOM = -1
OUT_OF_STEPS = -2


def sweep(
    jobs: Any,
    times: Any,
    weights: Any,
    prices: Any,
    forced: Any,
    chosen: Any,
    states: Any,
    trails: Any,
    links: Any,
    most_steps: int,
) -> tuple[int, Any]:
    """Find one machine's set of least cost minus prices, and mark it in `chosen`.

    `jobs` and their `times` are in Smith's order. Returns the steps taken, or a negative code, and
    the least value. The states are the lower convex hull of (load, value), by rising load; state k
    is best when the jobs chosen later weigh between slope[k] and slope[k - 1]. A state's trail
    points into `links`, whose rows are (last job taken, the row before).
    """
    load, value, slope, old_load, old_value = states[0], states[1], states[2], states[3], states[4]
    trail, old_trail = trails[0], trails[1]
    load[0] = value[0] = slope[0] = 0
    trail[0] = -1
    size, used, steps = 1, 0, len(jobs)
    for position in range(len(jobs)):
        j = jobs[position]
        p, w, u = times[position], weights[j], prices[j]

        # Narrow first..last to the states that could gain: w * load + p * slope < u.
        first, last = 0, size - 1
        if not forced[j]:
            room = u - w * p
            if room <= 0:
                continue
            while first <= last:
                low, high, spare = first, size, u - w * load[first]
                while low < high:
                    middle = (low + high) >> 1
                    if p * slope[middle] >= spare:
                        low = middle + 1
                    else:
                        high = middle
                steps += 4
                if low == first:
                    break
                first = low
            while last >= first and (
                w * load[last] >= room or w * load[last] + p * slope[last] >= u
            ):
                last -= 1
            steps += (size - last) >> 3 if first < size else 0
            if first > last:
                continue
        steps += size + last - 2 * first
        if 2 * size > len(load) or used + size > len(links):
            return OUT_OF_ROOM, value[0]
        if steps > most_steps:
            return OUT_OF_STEPS, value[0]

        # Merge the states that skip the job with those that take it, keeping the hull.
        for k in range(first, size):
            old_load[k], old_value[k], old_trail[k] = load[k], value[k], trail[k]
        top = 0 if forced[j] else first + 1
        skip = size if forced[j] else first + 1
        take = first
        while skip < size or take <= last:
            taking = take <= last and (skip == size or old_load[take] + p < old_load[skip])
            if taking:
                t = old_load[take] + p
                v, link = old_value[take] + w * t - u, old_trail[take]
                take += 1
            else:
                t, v, link = old_load[skip], old_value[skip], old_trail[skip]
                skip += 1
            if top > 0 and v >= value[top - 1]:
                continue
            while top > 0 and (
                t <= load[top - 1]
                or (top > 1 and value[top - 1] - v >= slope[top - 2] * (t - load[top - 1]))
            ):
                top -= 1
            if top > 0:
                slope[top - 1] = (value[top - 1] - v) / (t - load[top - 1])
            if taking:
                links[used, 0], links[used, 1] = j, link
                link = used
                used += 1
            load[top], value[top], trail[top] = t, v, link
            top += 1
        size = top
        slope[size - 1] = 0

    link = trail[size - 1]
    while link >= 0:
        chosen[links[link, 0]] = True
        link = links[link, 1]
    return steps, value[size - 1]
