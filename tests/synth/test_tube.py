"""The tube against acoustic theory."""

import numpy as np
import pytest
import scipy.signal

from synth.backends.tract import tube
from synth.backends.tract.tube import OPEN, SECTION_CM, SECTIONS, SPEED_OF_SOUND, Tissue, Tube
from synth.sources import NOISE_SAMPLES

RIGID = Tissue(0.002, 0.0, 0.002, 1e4, 1e4, 0.0)
NOSE = np.full(tube.NOSE_SECTIONS - 1, 2.0)
FRAMES = 25
HZ = np.fft.rfftfreq(160 * FRAMES, 1 / 16000)


def ring(areas, velum=0.0, source=tube.VOICING, shut=OPEN, tissue=RIGID, nose=NOSE):
    """The gain in dB at each of HZ, from an impulse at the glottis or the constriction."""
    shapes = np.tile(np.sqrt([*areas, velum, 1e-4]), (FRAMES, 1))
    drives = np.zeros((FRAMES, tube.SHARPNESS + 1))
    drives[:, source] = 1
    impulses = np.zeros((3, NOISE_SAMPLES), np.float32)
    impulses[:, 80] = 1
    sound = Tube(nose, tissue).run(shapes, np.full(FRAMES, shut), drives, impulses[0], impulses)
    return 20 * np.log10(np.abs(np.fft.rfft(sound)) + 1e-12)


def peaks(db):
    return HZ[scipy.signal.find_peaks(db, prominence=6)[0]]


def open_end(area):
    """The length that radiation adds to a tube, in cm."""
    return 8 / (3 * np.pi) * np.sqrt(area / np.pi)


@pytest.mark.parametrize("area", [0.5, 4.0])
def test_a_uniform_tube_resonates_at_odd_quarter_waves(area):
    quarter = SPEED_OF_SOUND / 4 / (SECTIONS * SECTION_CM + open_end(area))
    assert peaks(ring([area] * SECTIONS))[:4] == pytest.approx(quarter * np.r_[1:8:2], rel=0.01)


def test_two_tubes_resonate_where_their_admittances_cancel():
    back, front, length = 0.5, 4.0, 8 * SECTION_CM
    k = 2 * np.pi * HZ / SPEED_OF_SOUND
    mouth = k * (length + open_end(front))
    mismatch = back * np.sin(k * length) * np.sin(mouth) - front * np.cos(k * length) * np.cos(
        mouth
    )
    expected = HZ[:-1][np.diff(np.sign(mismatch)) != 0][:3]
    assert peaks(ring([back] * 8 + [front] * 8))[:3] == pytest.approx(expected, rel=0.015)


def test_a_wide_mouth_radiates_more_and_so_damps_high_resonances():
    def sharpness(area):
        db = ring([area] * SECTIONS)[(HZ > 3000) & (HZ < 4000)]
        return np.ptp(db)

    assert sharpness(0.5) > sharpness(6.0) + 10


@pytest.mark.parametrize("shut", [15, 13, 11])
def test_the_shut_mouth_takes_its_quarter_wave_out_of_a_nasal(shut):
    db = ring([3.0] * SECTIONS, velum=1.0, shut=shut)
    expected = SPEED_OF_SOUND / 4 / ((shut - tube.VELUM_AT) * SECTION_CM)
    low = (HZ > 300) & (1.5 * expected > HZ)
    assert HZ[low][db[low].argmin()] == pytest.approx(expected, rel=0.02)
    assert db[low].min() < np.median(db[low]) - 15


@pytest.mark.parametrize("place", [12, 11, 10])
def test_noise_sounds_the_cavity_in_front_of_the_constriction(place):
    areas = np.full(SECTIONS, 2.0)
    areas[place] = 0.02
    db = ring(areas, source=tube.FRICATION, tissue=RIGID._replace(friction=0.02))
    expected = SPEED_OF_SOUND / 4 / ((SECTIONS - 1 - place) * SECTION_CM + open_end(2.0))
    low = 2 * expected > HZ
    assert HZ[low][db[low].argmax()] == pytest.approx(expected, rel=0.05)


def test_a_shut_tract_is_heard_only_through_its_wall_as_a_low_bar():
    soft = Tissue(0.002, 0.01, 0.002, 13.0, 0.2, 0.3)
    db = ring([3.0] * SECTIONS, shut=15, tissue=soft)
    low = HZ[(HZ > 0) & (HZ < 600)]
    k = 2 * np.pi * low / SPEED_OF_SOUND * SECTION_CM
    air = 3.0 * (np.tan(k * tube.WALL_AT) + np.tan(k * (15 - tube.WALL_AT)))
    wall = 16000 / (np.pi * low * soft.wall_mass)
    assert HZ[db.argmax()] == pytest.approx(low[np.abs(air - wall).argmin()], rel=0.04)
    assert (
        db.max()
        > ring([3.0] * SECTIONS, shut=15, tissue=soft._replace(wall_radiation=0)).max() + 30
    )


def test_a_sound_made_in_pieces_is_the_sound_made_whole():
    shapes, drives = np.ones((6, tube.GLOTTIS + 1)), np.full((6, tube.SHARPNESS + 1), 0.5)
    noises = np.random.default_rng(0).normal(size=(3, NOISE_SAMPLES)).astype(np.float32)

    def run(line, start, end):
        given = shapes[start:end], np.full(end - start, OPEN), drives[start:end]
        return line.run(*given, noises[0, 160 * start :], noises)

    line = Tube(NOSE, RIGID)
    assert np.array_equal(np.r_[run(line, 0, 1), run(line, 1, 6)], run(Tube(NOSE, RIGID), 0, 6))


def test_no_movement_feeds_the_waves():
    random, frames = np.random.default_rng(0), 150
    shapes = random.choice([0, 0.1, 5.4], (frames, tube.GLOTTIS + 1))
    drives = np.zeros((frames, tube.SHARPNESS + 1))
    drives[0, tube.VOICING] = 1
    noises = random.normal(size=(3, NOISE_SAMPLES)).astype(np.float32)
    line = Tube(NOSE, RIGID._replace(loss=1e-4, nose_loss=1e-4))
    energies = []
    for part in np.split(np.arange(frames), frames // 2):
        line.run(shapes[part], np.full(2, OPEN), drives[part], noises[0], noises)
        forward, backward, sideways, _ = line._waves
        # Only the waves bound for an even junction, or coming from a side, are still on their way.
        energies.append(sum(x @ x for x in (forward[::2], backward[1::2], sideways[[16, 28]])))
    assert energies[0] > 0
    assert (np.diff(energies) <= 1e-3 * np.array(energies[:-1])).all()
