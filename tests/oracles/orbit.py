"""An orbit under the zonal harmonics J2 to J4 and drag, integrated by SciPy. Metres, in GCRF."""

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

GM, RADIUS, SPIN = 3.986004418e14, 6378137.0, 7.292115e-5
ZONALS = {2: 1.08262668e-3, 3: -2.53265649e-6, 4: -1.61962159e-6}
# km, and kg/m³ near the Sun's maximum.
AIR = {100: 5e-7, 150: 2e-9, 200: 3.5e-10, 300: 4e-11, 400: 8e-12, 600: 5e-13, 1000: 1e-14}
AIR |= {3000: 1e-20}
HEIGHTS, LOG_DENSITIES = np.array(list(AIR)) * 1e3, np.log(list(AIR.values()))
DRAG_AREA_PER_MASS = 0.02


def to_earth_fixed(utc):
    """Matrices from GCRF, at Unix nanoseconds, with UT1 taken for UTC."""
    days = np.asarray(utc) / 86400e9
    return erfa.c2t00b(2440587.5, days + 69.184 / 86400, 2440587.5, days, 0, 0)


def earth_fixed(utc, position, velocity):
    matrices = to_earth_fixed(utc)
    position, velocity = (np.einsum("nij,nj->ni", matrices, v) for v in (position, velocity))
    return position, velocity - np.cross([0, 0, SPIN], position)


def at_perigee(perigee, apogee, inclination, node=40.0, argument=70.0):
    """The state, from heights in km and angles in degrees."""
    low, high = RADIUS + 1e3 * perigee, RADIUS + 1e3 * apogee
    speed = np.sqrt(2 * GM * high / (low * (low + high)))
    axes = Rotation.from_euler("ZXZ", [node, inclination, argument], degrees=True)
    return axes.apply([[low, 0, 0], [0, speed, 0]]).ravel()


def gravity(position, pole, zonals):
    radius = np.sqrt(position @ position)
    up = position / radius
    s = up @ pole
    legendre_slopes = {2: 3 * s, 3: (15 * s**2 - 3) / 2, 4: (35 * s**3 - 15 * s) / 2}
    legendre_slopes[5] = (315 * s**4 - 210 * s**2 + 15) / 8
    total = -up
    for n, j in zonals.items():
        shape = legendre_slopes[n + 1] * up - legendre_slopes[n] * pole
        total = total + j * (RADIUS / radius) ** n * shape
    return GM / radius**2 * total


def fly(start, utc, duration, *, zonals=ZONALS, drag=DRAG_AREA_PER_MASS, thrust=None):
    """A function from seconds after `utc` to positions and velocities.

    `thrust` is a start, an end and an acceleration along the velocity."""
    pole = to_earth_fixed(utc)[2]
    spin = SPIN * np.cross(pole, np.eye(3)).T

    def slope(t, state):
        position, velocity = state[:3], state[3:]
        wind = velocity - spin @ position
        height = np.sqrt(position @ position) - RADIUS
        density = np.exp(np.interp(height, HEIGHTS, LOG_DENSITIES))
        force = gravity(position, pole, zonals) - drag / 2 * density * np.sqrt(wind @ wind) * wind
        if thrust and thrust[0] <= t < thrust[1]:
            force += thrust[2] * velocity / np.linalg.norm(velocity)
        return np.concatenate([velocity, force])

    longest = (thrust[1] - thrust[0]) / 2 if thrust else np.inf
    accuracy = {"rtol": 1e-10, "atol": 1e-6, "max_step": longest}
    path = solve_ivp(slope, (0, duration), start, "DOP853", dense_output=True, **accuracy).sol
    return lambda seconds: np.split(path(seconds).T, 2, axis=1)
