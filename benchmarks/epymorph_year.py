"""One replicate of a year in epymorph, for benchmarks.metapopulation. It prints the recovered."""

import json
import sys
from pathlib import Path

import numpy as np
from epymorph.data_type import CentroidDType
from epymorph.geography.custom import CustomScope
from epymorph.kit import BasicSimulator, SingleStrataRUME, TimeFrame, init, ipm, mm

patches = json.loads(Path(sys.argv[1]).read_text())
rume = SingleStrataRUME.build(
    ipm=ipm.SIRS(),
    mm=mm.Centroids(),
    init=init.SingleLocation(location=0, seed_size=1000),
    scope=CustomScope([one["name"] for one in patches]),
    time_frame=TimeFrame.of("2020-05-05", 364),
    params={
        "beta": 0.12,
        "gamma": 1 / 14,
        "xi": 0.0,
        "phi": 40.0,
        "population": np.array([one["population"] for one in patches]),
        "centroid": np.array([(one["lon"], one["lat"]) for one in patches], CentroidDType),
    },
)
output = BasicSimulator(rume).run(rng_factory=lambda: np.random.default_rng(1))
print(f"{output.compartments.shape[0] // 364}-steps-a-day,{output.compartments[-1, :, 2].sum()}")
