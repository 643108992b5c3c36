"""What the Cortex-M4F may take: mean instructions, and bytes."""

from bench._cost import orbit_calls, workloads
from bench._cost.footprint import LEARNING, PLAIN, SMALLEST

BUDGETS = {
    workloads.SECOND: 20_000,
    workloads.LEARNING_SECOND: 85_000,
    workloads.GYROLESS_SECOND: 85_000,
    workloads.PROPAGATION: 2300,
    workloads.TRACKER: 2100,
    workloads.DIRECTION: 1600,
    workloads.NINE_AXIS: 800,
    orbit_calls.SGP4: 6000,
}
SIZE_BUDGETS = {
    SMALLEST: {"state": 1536, "stack": 1024},
    PLAIN: {"state": 1792},
    LEARNING: {"state": 5120},
}
