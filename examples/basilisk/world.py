"""The truth: a 6U CubeSat with three wheels in low orbit, by Basilisk's own models.

Basilisk would download its ephemeris, gravity field, field model and albedo map. In their place the
Sun and the Earth's attitude are ERFA's, J2 to J4 are typed in, the World Magnetic Model's
coefficients come with `pygeomag`, and the clouds are random.
"""

from importlib.resources import files
from pathlib import Path
from typing import Any

import erfa
import numpy as np
from Basilisk.architecture import messaging, sysModel
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    albedo,
    dragDynamicEffector,
    eclipse,
    exponentialAtmosphere,
    gravityEffector,
    magneticFieldWMM,
    reactionWheelStateEffector,
    spacecraft,
    sphericalHarmonicsGravityModel,
)
from Basilisk.utilities import orbitalMotion, simIncludeRW
from scipy.ndimage import gaussian_filter
from scipy.spatial.transform import Rotation

from examples.basilisk.mission import EPOCH, SETTINGS

EARTH_MU, EARTH_RADIUS = 3.986004418e14, 6378137.0
ZONALS = {2: 1.08262668e-3, 3: -2.53265649e-6, 4: -1.61962159e-6}
ALTITUDE, INCLINATION = 527e3, np.radians(97.5)
MASS, DRAG_AREA, PRESSURE_CENTRE, DENSITY, SCALE_HEIGHT = 10.0, 0.04, 0.01, 5e-13, 65e3
TUMBLE_RATE = np.radians(2)

UNIX_EPOCH_JD, TT_MINUS_UTC = 2440587.5, 69.184
ALBEDO_RANGE, ALBEDO_GRID = (0.1, 0.6), (60, 120)


class Ephemeris(sysModel.SysModel):
    """In the place of `spiceInterface`. UT1 is taken to be UTC."""

    def __init__(self) -> None:
        super().__init__()
        self.earthOutMsg = messaging.SpicePlanetStateMsg()
        self.sunOutMsg = messaging.SpicePlanetStateMsg()
        self._day = UNIX_EPOCH_JD + (EPOCH - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        self._of_date = erfa.c2i06a(self._day, TT_MINUS_UTC / erfa.DAYSEC)
        self._earth, _ = erfa.epv00(self._day, TT_MINUS_UTC / erfa.DAYSEC)
        self.UpdateState(0)

    def UpdateState(self, now: int) -> None:
        days = now / 1e9 / erfa.DAYSEC
        earth = messaging.SpicePlanetStateMsgPayload(PlanetName="earth")
        earth.J20002Pfix = erfa.rz(erfa.era00(self._day, days), self._of_date)
        self.earthOutMsg.write(earth, now, self.moduleID)
        light_time = np.linalg.norm(self._earth["p"]) / erfa.DC
        sun = messaging.SpicePlanetStateMsgPayload(PlanetName="sun")
        sun.PositionVector = -(self._earth["p"] + self._earth["v"] * (days - light_time)) * erfa.DAU
        self.sunOutMsg.write(sun, now, self.moduleID)


class World:
    """`modules` are in the order in which they run. `folder` is for the map of the clouds."""

    def __init__(self, random: np.random.Generator, folder: Path) -> None:
        self.ephemeris, self.craft = Ephemeris(), _tumbling_craft(random)
        self.state = self.craft.scStateOutMsg
        self._gravity = _gravity(self.ephemeris.earthOutMsg)
        self.craft.gravField.gravBodies = gravityEffector.GravBodyVector([self._gravity])
        self._add_wheels()
        self.field, self.shadow = self._field(), self._shadow()
        self.albedo = self._albedo(random, folder)
        torques = [self._gravity_gradient(), *self._drag(), self._residual_dipole(random)]
        self.modules = [self.ephemeris, self.craft, self.field, self.shadow, self.albedo, *torques]

    def _add_wheels(self) -> None:
        self._factory = simIncludeRW.rwFactory()
        for axis in np.eye(3):
            self._factory.create("BCT_RWP015", axis.tolist())
        self.wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self._factory.addToSpacecraft("wheels", self.wheels, self.craft)
        self.wheel_parameters = self._factory.getConfigMessage()

    def _field(self) -> Any:
        field = magneticFieldWMM.MagneticFieldWMM()
        field.configureWMMFile(str(files("pygeomag") / "wmm" / "WMM_2025.COF"))
        field.epochDateFractionalYear = 1970 + EPOCH.astype(float) / 1e9 / erfa.DAYSEC / erfa.DJY
        field.addSpacecraftToModel(self.state)
        field.planetPosInMsg.subscribeTo(self.ephemeris.earthOutMsg)
        return field

    def _shadow(self) -> Any:
        shadow = eclipse.Eclipse()
        shadow.addSpacecraftToModel(self.state)
        shadow.addPlanetToModel(self.ephemeris.earthOutMsg)
        shadow.sunInMsg.subscribeTo(self.ephemeris.sunOutMsg)
        return shadow

    def _albedo(self, random: np.random.Generator, folder: Path) -> Any:
        clouds = gaussian_filter(random.normal(size=ALBEDO_GRID), 2, mode=("reflect", "wrap"))
        ground = np.interp(clouds / clouds.std(), (-1.5, 1.5), ALBEDO_RANGE)
        np.savetxt(folder / "albedo.csv", ground, "%.3f", ",")
        light = albedo.Albedo()
        light.spacecraftStateInMsg.subscribeTo(self.state)
        light.sunPositionInMsg.subscribeTo(self.ephemeris.sunOutMsg)
        light.addPlanetandAlbedoDataModel(self.ephemeris.earthOutMsg, str(folder), "albedo.csv")
        return light

    def _gravity_gradient(self) -> Any:
        gradient = GravityGradientEffector.GravityGradientEffector()
        gradient.addPlanetName(self._gravity.planetName)
        self.craft.addDynamicEffector(gradient)
        return gradient

    def _drag(self) -> tuple[Any, Any]:
        air = exponentialAtmosphere.ExponentialAtmosphere()
        air.planetRadius, air.scaleHeight = EARTH_RADIUS, SCALE_HEIGHT
        air.baseDensity = DENSITY * np.exp(ALTITUDE / SCALE_HEIGHT)
        air.addSpacecraftToModel(self.state)
        drag = dragDynamicEffector.DragDynamicEffector()
        drag.coreParams.projectedArea, drag.coreParams.dragCoeff = DRAG_AREA, 2.2
        drag.coreParams.comOffset = [PRESSURE_CENTRE] * 3
        drag.atmoDensInMsg.subscribeTo(air.envOutMsgs[0])
        self.craft.addDynamicEffector(drag)
        return air, drag

    def _residual_dipole(self, random: np.random.Generator) -> Any:
        """Three torquers that are left on."""
        layout = messaging.MTBArrayConfigMsgPayload(numMTB=3, maxMtbDipoles=[1.0] * 3)
        layout.GtMatrix_B = np.eye(3).ravel().tolist()
        command = messaging.MTBCmdMsgPayload()
        command.mtbDipoleCmds = random.normal(0, SETTINGS["body"]["dipole_sigma"], 3).tolist()
        self._dipole = (
            messaging.MTBArrayConfigMsg().write(layout),
            messaging.MTBCmdMsg().write(command),
        )
        torquers = MtbEffector.MtbEffector()
        torquers.mtbParamsInMsg.subscribeTo(self._dipole[0])
        torquers.mtbCmdInMsg.subscribeTo(self._dipole[1])
        torquers.magInMsg.subscribeTo(self.field.envOutMsgs[0])
        self.craft.addDynamicEffector(torquers)
        return torquers


def any_direction(random: np.random.Generator) -> Any:
    return Rotation.random(None, random).apply([1, 0, 0])


def _tumbling_craft(random: np.random.Generator) -> Any:
    craft = spacecraft.Spacecraft()
    inertia = np.array(SETTINGS["body"]["inertia"])
    errors = np.triu(random.normal(0, SETTINGS["body"]["inertia_sigma"], (3, 3)))
    sizes = np.sqrt(np.outer(inertia.diagonal(), inertia.diagonal()))
    craft.hub.mHub = MASS
    craft.hub.IHubPntBc_B = inertia + sizes * (errors + np.triu(errors, 1).T)
    craft.hub.sigma_BNInit = Rotation.random(None, random).as_mrp()
    craft.hub.omega_BN_BInit = TUMBLE_RATE * any_direction(random)
    orbit = orbitalMotion.ClassicElements()
    orbit.a, orbit.e, orbit.i, orbit.omega = EARTH_RADIUS + ALTITUDE, 1e-3, INCLINATION, 0.0
    orbit.Omega, orbit.f = random.uniform(0, 2 * np.pi, 2)
    craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = orbitalMotion.elem2rv(EARTH_MU, orbit)
    return craft


def _gravity(attitude: Any) -> Any:
    model = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
    model.muBody, model.radEquator, model.maxDeg = EARTH_MU, EARTH_RADIUS, max(ZONALS)
    zonals = [1.0, 0.0, *(-j / np.sqrt(2 * degree + 1) for degree, j in ZONALS.items())]
    model.cBar = [[zonal] + [0.0] * degree for degree, zonal in enumerate(zonals)]
    model.sBar = [[0.0] * (degree + 1) for degree in range(len(zonals))]
    earth = gravityEffector.GravBodyData()
    earth.planetName, earth.isCentralBody = "earth", True
    earth.mu, earth.radEquator, earth.gravityModel = EARTH_MU, EARTH_RADIUS, model
    earth.planetBodyInMsg.subscribeTo(attitude)
    return earth
