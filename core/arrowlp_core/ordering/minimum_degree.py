"""Approximate minimum degree (Amestoy, Davis and Duff 1996), choosing by the fill that a pivot is likely to add."""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_core.ordering.layout import Quotient


@kernel
def minimum_degree(q: Quotient) -> None:
    """Given `lists`, `start` and `length`, it fills `order`."""
    q.mark = 2
    for node in range(q.size):
        q.first_of_score[node] = q.first_of_hash[node] = q.next_alike[node] = -1
        q.elements[node], q.weight[node], q.outside[node], q.last_alike[node] = 0, 1, 1, node
        q.degree[node] = q.length[node]
    for node in range(q.size):
        _enlist(q, node, q.degree[node])
    while q.ordered < q.size and not q.stop[0]:
        while q.first_of_score[q.lowest_score] < 0:
            q.lowest_score += 1
        pivot = q.first_of_score[q.lowest_score]
        _delist(q, pivot)
        if q.used + q.size > q.capacity:
            _collect_garbage(q)
        _form_element(q, pivot)
        _update_lists(q, pivot)
        _merge_alike(q, pivot)
        _rescore(q, pivot)


@kernel
def _enlist(q: Quotient, node: int, score: int) -> None:
    head = q.first_of_score[score]
    q.score[node], q.before[node], q.after[node], q.first_of_score[score] = score, -1, head, node
    if head >= 0:
        q.before[head] = node
    q.lowest_score = min(q.lowest_score, score)


@kernel
def _delist(q: Quotient, node: int) -> None:
    before, after = q.before[node], q.after[node]
    if after >= 0:
        q.before[after] = before
    if before >= 0:
        q.after[before] = after
    else:
        q.first_of_score[q.score[node]] = after


@kernel
def _emit(q: Quotient, node: int) -> None:
    q.weight[node], member = 0, node + 0
    while member >= 0:
        q.order[q.ordered] = member
        q.ordered, member = q.ordered + 1, q.next_alike[member]


@kernel
def _form_element(q: Quotient, pivot: int) -> None:
    """The pivot's neighbours, with the nodes of its elements, which it absorbs."""
    lists, weight, end, total = q.lists, q.weight, q.used, 0
    _emit(q, pivot)
    first, elements = q.start[pivot], q.elements[pivot]
    for k in range(elements + 1):
        begin, count = first + elements, q.length[pivot] - elements
        if k < elements:
            element = lists[first + k]
            if q.outside[element] == 0:
                continue
            begin, count = q.start[element], q.length[element]
            q.start[element], q.outside[element] = -1, 0
        for at in range(begin, begin + count):
            node = lists[at]
            if weight[node] > 0:
                total += weight[node]
                weight[node], lists[end] = -weight[node], node
                end += 1
                _delist(q, node)
    q.start[pivot], q.length[pivot], q.degree[pivot], q.used = q.used, end - q.used, total, end


@kernel
def _update_lists(q: Quotient, pivot: int) -> None:
    """Prune each member's list, bound its degree outside the new element, and hash it."""
    lists, weight, outside, mark = q.lists, q.weight, q.outside, q.mark
    members = range(q.start[pivot], q.used)
    for at in members:
        node = lists[at]
        for k in range(q.start[node], q.start[node] + q.elements[node]):
            element = lists[k]
            if outside[element] >= mark:
                outside[element] += weight[node]
            elif outside[element] != 0:
                outside[element] = mark + q.degree[element] + weight[node]
    for at in members:
        node = lists[at]
        first = end = q.start[node]
        degree = key = 0
        for k in range(first, first + q.elements[node]):
            element = lists[k]
            if outside[element] > mark:
                degree, key, lists[end] = degree + outside[element] - mark, key + element, element
                end += 1
            else:
                q.start[element], outside[element] = -1, 0
        neighbours = end
        for k in range(first + q.elements[node], first + q.length[node]):
            other = lists[k]
            if weight[other] > 0:
                degree, key, lists[end] = degree + weight[other], key + other, other
                end += 1
        if end == first:  # it has no neighbour outside the element, so it goes with the pivot
            q.degree[pivot] += weight[node]
            q.start[node] = -1
            _emit(q, node)
            continue
        lists[end] = lists[neighbours]
        lists[neighbours] = pivot
        q.elements[node], q.length[node] = neighbours - first + 1, end - first + 1
        q.degree[node], key = min(q.degree[node], degree), key % q.size
        q.score[node], q.after[node], q.first_of_hash[key] = key, q.first_of_hash[key], node
    q.mark += q.size + 1


@kernel
def _merge_alike(q: Quotient, pivot: int) -> None:
    """Members with the same lists will be eliminated together. One stands for all."""
    lists, weight, outside = q.lists, q.weight, q.outside
    for at in range(q.start[pivot], q.used):
        if weight[lists[at]] >= 0:
            continue
        key = q.score[lists[at]]
        node, q.first_of_hash[key] = q.first_of_hash[key], -1
        while node >= 0 and q.after[node] >= 0:
            length, previous = q.length[node], node
            for k in range(q.start[node], q.start[node] + length):
                outside[lists[k]] = q.mark
            while q.after[previous] >= 0:
                other = q.after[previous]
                k, end = q.start[other], q.start[other] + length
                while q.length[other] == length and k < end and outside[lists[k]] == q.mark:
                    k += 1
                if k < end:
                    previous = other
                    continue
                weight[node], weight[other], q.start[other] = weight[node] + weight[other], 0, -1
                q.next_alike[q.last_alike[node]] = other
                q.last_alike[node], q.after[previous] = q.last_alike[other], q.after[other]
            node, q.mark = q.after[node], q.mark + 1


@kernel
def _rescore(q: Quotient, pivot: int) -> None:
    """The newest element is a clique already, so a member's fill is about degree² less the element's size²."""
    lists, end = q.lists, q.start[pivot]
    for at in range(q.start[pivot], q.used):
        node = lists[at]
        if q.weight[node] < 0:
            weight = q.weight[node] = -q.weight[node]
            inside = q.degree[pivot] - weight
            degree = q.degree[node] = min(q.degree[node] + inside, q.size - q.ordered - weight)
            _enlist(q, node, int(math.sqrt(max(degree * degree - inside * inside, 0) / weight)))
            lists[end] = node
            end += 1
    q.length[pivot], q.used = end - q.start[pivot], end


@kernel
def _collect_garbage(q: Quotient) -> None:
    """Close the gaps between the lists. Each is found by a negative mark in place of its first entry."""
    lists = q.lists
    for node in range(q.size):
        first = q.start[node]
        if first >= 0 and q.length[node] > 0:
            q.start[node], lists[first] = lists[first], -1 - node
    end = at = 0
    while at < q.used:
        if lists[at] < 0:
            node = -1 - lists[at]
            lists[at], q.start[node] = q.start[node], end
            for k in range(q.length[node]):
                lists[end + k] = lists[at + k]
            end, at = end + q.length[node], at + q.length[node]
        else:
            at += 1
    q.used = end
