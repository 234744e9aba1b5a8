"""Plays the bundled VST3 plugin in pedalboard, a host built on JUCE."""

import os
import re
import sys
import time
import unittest
from pathlib import Path
from typing import Any

import mido
import numpy as np
import pedalboard
from numpy.typing import NDArray

from built import ROOT, TARGET

Audio = NDArray[np.float32]
Score = list[tuple[bytes, float]]

RATE_HZ = 48_000
BLOCK = 480
SAME_DB = -80
PHRASE: Score = [
    *((bytes([0x90, key, 80]), 0.1013 * index) for index, key in enumerate([48, 55, 64, 67, 72])),
    (bytes([0xB0, 64, 127]), 0.505),
    *((bytes([0x80, key, 0]), 0.705) for key in [48, 55, 64, 67, 72]),
    (bytes([0xB0, 64, 0]), 1.505),
]

# VST3 carries MIDI controllers as some 2,000 parameters, and pedalboard would probe each at length.
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile("MIDI Ch"))


def load() -> Any:  # noqa: ANN401 (pedalboard makes a plugin's attributes at run time)
    # On Windows pedalboard opens only the file inside a bundle.
    inside = "Contents/x86_64-win/Timbrel.vst3" if sys.platform == "win32" else ""
    return pedalboard.load_plugin(str(TARGET / "bundled/Timbrel.vst3" / inside))


def play(plugin: Any, score: Score, length_s: float) -> Audio:  # noqa: ANN401
    audio: Audio = plugin(score, length_s, RATE_HZ, buffer_size=BLOCK, reset=False)
    return audio


def play_paced(score: Score, length_s: float) -> Audio:
    plugin = load()
    blocks = []
    for start in range(0, round(length_s * RATE_HZ), BLOCK):
        samples = [(message, round(time_s * RATE_HZ) - start) for message, time_s in score]
        due = [(message, sample / RATE_HZ) for message, sample in samples if 0 <= sample < BLOCK]
        blocks.append(play(plugin, due, (BLOCK + 0.5) / RATE_HZ))
        time.sleep(BLOCK / RATE_HZ)
    return np.concatenate(blocks, axis=1)


def read(path: Path) -> Score:
    score, time_s = [], 0.0
    for message in mido.MidiFile(path):
        # pedalboard refuses a score with hundreds of events at one instant, as many files begin.
        time_s += message.time + 1e-9
        if not message.is_meta:
            score.append((bytes(message.bytes()), time_s))
    return score


def peak_db(audio: Audio) -> float:
    return float(20 * np.log10(np.abs(audio).max() + 1e-12))


def difference_db(expected: Audio, actual: Audio) -> float:
    return peak_db(expected - actual) - peak_db(expected)


def click_db(audio: Audio) -> float:
    """The height of the greatest step, read above 22 kHz, where Timbrel plays nothing."""
    high_pass = 2 * np.hanning(129) ** 3 * (-1) ** np.arange(129)
    return peak_db(np.array([np.convolve(side, high_pass, "valid") for side in audio], np.float32))


def on_samples(score: Score) -> Score:
    return [(message, round(time_s * RATE_HZ) / RATE_HZ) for message, time_s in score]


class Vst3(unittest.TestCase):
    def test_a_piece_plays_without_clipping_clicks_or_hung_notes(self) -> None:
        score = read(Path(os.environ.get("TIMBREL_TEST_MIDI", ROOT / "assets/demo.mid")))
        plugin = load()
        self.assertTrue(plugin.is_instrument)
        self.assertEqual(plugin.reported_latency_samples, 0)
        audio = play(plugin, score, score[-1][1] + 6)
        step_db = click_db(audio)
        print(f"peak {peak_db(audio):.1f} dB, largest step {step_db:.1f} dB")
        self.assertTrue(-30 < peak_db(audio) < -1)
        self.assertLess(step_db, -50)
        self.assertLess(peak_db(audio[:, -RATE_HZ // 2 :]), -90)

    def test_the_pedal_arrives(self) -> None:
        without = [event for event in PHRASE if event[0][0] != 0xB0]
        held, damped = (play(load(), score, 1.5)[:, -RATE_HZ // 10 :] for score in (PHRASE, without))
        self.assertGreater(peak_db(held), peak_db(damped) + 15)

    def test_a_bounce_equals_a_paced_take(self) -> None:
        bounce = play(load(), on_samples(PHRASE), 2)
        # Live playing rightly does not wait for a worker that a busy machine has starved.
        self.assertTrue(any(difference_db(bounce, play_paced(PHRASE, 2)) < SAME_DB for _ in range(5)))

    def test_a_restored_project_sounds_the_same_from_sample_0(self) -> None:
        first = load()
        first.instrument = "guitar"
        # No block comes between the change and the saving.
        takes = []
        for state in (first.raw_state, load().raw_state):
            plugin = load()
            plugin.raw_state = state
            takes.append(play(plugin, PHRASE, 1))
        self.assertLess(difference_db(play(first, PHRASE, 1), takes[0]), SAME_DB)
        self.assertGreater(difference_db(takes[0], takes[1]), -20)
