"""Deciding which channels are of one recording, under names that no folder enters."""

import posixpath
from collections import Counter
from dataclasses import dataclass, field

from isoabacus.records.reading.channel import PLAIN, Channel
from isoabacus.records.reading.orientation import peer_recording, split_name


@dataclass
class Recordings:
    """The recordings named so far in a study, so that two which are called alike stay apart."""

    taken: dict[str, list[tuple[set[str], set[str]]]] = field(default_factory=dict)

    def name(self, wanted: str, place: str, labels: set[str] | None = None) -> str:
        """`wanted`, with a number after it if a recording from another place has that name.

        Files in different folders are of one recording if each has other directions.
        """
        groups = self.taken.setdefault(wanted, [])
        labels = labels or {""}
        known = [i for i, (places, _) in enumerate(groups) if place in places] or [
            i for i, (_, has) in enumerate(groups) if not has & labels and "" not in has | labels
        ]
        if not known:
            known, groups[:] = [len(groups)], [*groups, (set(), set())]
        groups[known[0]][0].add(place)
        groups[known[0]][1].update(labels)
        return f"{wanted} ({known[0] + 1})" if known[0] else wanted

    def assign(self, channels: list[Channel]) -> None:
        """Go by the user's table, else the header, else the file's name. Then by lists of pairs."""
        # Programs that write many motions under one made-up header do not make them one recording.
        repeats = Counter((channel.recording, channel.label) for channel in channels)
        unnamed: dict[tuple[str, str], list[Channel]] = {}
        for channel in channels:
            entry = channel.entry
            if entry and entry.recording and (entry.chosen or not channel.recording):
                channel.recording = self.name(entry.recording, entry.table)
            elif channel.recording and repeats[channel.recording, channel.label] <= 2:
                continue
            elif channel.format == PLAIN and (number := peer_recording(channel.stem)):
                channel.recording = number
            else:
                stem = split_name(channel.stem)[0] if channel.siblings == 1 else channel.stem
                unnamed.setdefault((stem, posixpath.dirname(channel.source)), []).append(channel)
        for (stem, folder), group in unnamed.items():
            labels = {channel.label.upper() for channel in group} if stem else None
            name = self.name(stem.rstrip("/") or "record", folder, labels)
            for channel in group:
                channel.recording = name
        self._join_listed(channels)

    def _join_listed(self, channels: list[Channel]) -> None:
        rows: dict[str, list[Channel]] = {}
        for channel in channels:
            if channel.entry and channel.entry.pair:
                rows.setdefault(channel.entry.pair, []).append(channel)
        seen = Counter[str]()
        for row in rows.values():
            name = str(row[0].recording)
            seen[name] += 1
            # One recording at two scale factors is two pairs. They are found to be duplicates.
            for channel in row:
                channel.recording = name if seen[name] == 1 else f"{name} (pair {seen[name]})"
