"""The network inside every factory instrument is standard ONNX."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import onnxruntime

from built import ROOT, TARGET


class Network(unittest.TestCase):
    def test_onnxruntime_gives_the_engines_numbers(self) -> None:
        instruments = sorted((ROOT / "models").glob("*.timbrel"))
        self.assertTrue(instruments)
        for instrument in instruments:
            with self.subTest(instrument.name), tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                subprocess.run([TARGET / "release/timbrel-infer", instrument, folder], check=True)
                session = onnxruntime.InferenceSession((folder / "network.onnx").read_bytes())
                (port,) = session.get_inputs()
                rows = np.fromfile(folder / "inputs.f32", "<f4").reshape(-1, port.shape[1])
                (levels_db,) = session.run(None, {port.name: rows})
                self.assertGreater(levels_db.std(axis=0).mean(), 1.0)
                engines_db = np.fromfile(folder / "outputs.f32", "<f4")
                np.testing.assert_allclose(engines_db, levels_db.ravel(), atol=0.01, rtol=0)
