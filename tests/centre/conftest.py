import pytest


@pytest.fixture
def forecast_file(tmp_path):
    """Write a forecast from its calls, handle times in minutes, step in minutes and first hour."""

    def write(calls, handle=3, step=30, opens=8):
        handles = handle if isinstance(handle, list) else [handle] * len(calls)
        rows = ["Date,Time,Calls,AHT (min)"]
        for i, (count, minutes) in enumerate(zip(calls, handles)):
            day, minute = divmod(opens * 60 + i * step, 1440)
            rows.append(f"2025-01-{13 + day},{minute // 60}:{minute % 60:02},{count},{minutes}")
        (tmp_path / "day.csv").write_text("\n".join(rows) + "\n")
        return tmp_path / "day.csv"

    return write
