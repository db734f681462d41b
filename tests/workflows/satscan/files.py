"""Small analyses as SaTScan's files. A key with "__" stands for one with "-"."""

from atalaia.ingest.satscan.keys import FURTHER_DATA_SET, SECTIONS

# A and B have 55 cases among 200 people, and the rest 15 among 300.
SPATIAL = {
    "data.geo": "A 0 0\nB 3 4\nC 20 0\nD 20 30\nE 50 50\n",
    "data.cas": "A 30\nB 25\nC 5\nD 4\nE 6\n",
    "data.ctl": "A 70\nB 75\nC 95\nD 96\nE 94\n",
    "data.pop": "".join(f"{name} 2024 100\n" for name in "ABCDE"),
}
BERNOULLI = {
    "CaseFile": "data.cas",
    "ControlFile": "data.ctl",
    "PopulationFile": "data.pop",
    "CoordinatesFile": "data.geo",
    "CoordinatesType": 0,
    "PrecisionCaseTimes": 0,
    "StartDate": "2024/1/1",
    "EndDate": "2024/1/14",
    "ModelType": 1,
    "PValueReportType": 1,
    "MonteCarloReps": 99,
    "PrintAsciiColumnHeaders": "y",
}
TIMED = {
    "AnalysisType": 4,
    "PrecisionCaseTimes": 3,
    "TimeAggregationUnits": 3,
    "TimeAggregationLength": 1,
}
PERMUTATION = TIMED | {"ModelType": 2}


def outbreak(written=lambda day: f"2024/1/{day}"):
    """A case a day at each place, and ten more at A on each of the last two days."""
    usual = [(name, 1, day) for name in "ABCDE" for day in range(1, 15)]
    records = [*usual, ("A", 10, 13), ("A", 10, 14)]
    return {"data.cas": "".join(f"{name} {n} {written(day)}\n" for name, n, day in records)}


def write(folder, files=None, **keys):
    """The spatial Bernoulli analysis, with some files or keys replaced. None leaves a key out."""
    for name, content in (SPATIAL | (files or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    sections = {}
    for key, value in (BERNOULLI | keys).items():
        if value is not None:
            line = f"{key.replace('__', '-')}={value}\n"
            is_further = FURTHER_DATA_SET.match(key.lower()) or key.startswith("DataSet")
            section = "Multiple Data Sets" if is_further else SECTIONS.get(key, "Input")
            sections.setdefault(section, []).append(line)
    text = "".join(f"[{name}]\n;a comment\n{''.join(own)}\n" for name, own in sections.items())
    (folder / "job.prm").write_text(text, newline="\r\n")
    return folder / "job.prm"


def table(path):
    header, *rows = (line.split() for line in path.read_text().splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]
