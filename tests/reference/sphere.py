"""Time-dependent flows on the unit sphere by spherical harmonics and RK4.

navier_stokes: w_t + u.grad w = (mu (lap w + 2 w) - alpha w)/rho,
               with u = n x grad psi and w = lap psi.
active_gel:    c_t + div(c u) = D lap c - k (c - 1), with u = grad phi and
               (mu (L - 2) + eta L + alpha) phi_l = T(c)_l, L = l (l + 1).
"""

import numpy as np


def legendre(top, z):
    """Orthonormal P[m, degree, point] and its derivative by the colatitude."""
    s = np.sqrt(1 - z * z)
    p = np.zeros((top + 1, top + 1, len(z)))
    d = np.zeros_like(p)
    for m in range(top + 1):
        p[m, m] = np.sqrt(0.5) if m == 0 else np.sqrt((2 * m + 1) / (2 * m)) * s * p[m - 1, m - 1]
        d[m, m] = m * z / s * p[m, m]
        for n in range(m + 1, top + 1):
            a = np.sqrt((4 * n * n - 1) / (n * n - m * m))
            b = np.sqrt(((n - 1) ** 2 - m * m) / (4 * (n - 1) ** 2 - 1)) if n > m + 1 else 0
            p[m, n] = a * (z * p[m, n - 1] - b * p[m, n - 2])
            d[m, n] = (n * z * p[m, n] - (2 * n + 1) / a * p[m, n - 1]) / s
    return p, d


class Sphere:
    def __init__(self, top):
        self.top, self.around = top, 3 * top + 3
        z, self.w = np.polynomial.legendre.leggauss(3 * top // 2 + 2)
        self.p, self.d = legendre(top, z)
        self.s = np.sqrt(1 - z * z)[:, None]
        phi = 2 * np.pi * np.arange(self.around) / self.around
        self.xyz = self.s * np.cos(phi), self.s * np.sin(phi), z[:, None] + 0 * phi
        self.m = np.arange(top + 1)[:, None]
        self.L = (np.arange(top + 1) * np.arange(1, top + 2.0))[None, :]

    def analyse(self, f):
        modes = np.fft.rfft(f)[:, : self.top + 1] / self.around
        return np.einsum("mlj,jm->ml", self.p, modes * self.w[:, None])

    def values(self, c, table=None):
        return (
            np.fft.irfft(
                np.einsum("mlj,ml->jm", self.p if table is None else table, c), self.around
            )
            * self.around
        )

    def gradient(self, c):
        return self.values(c, self.d), self.values(1j * self.m * c) / self.s

    def integral(self, f):
        return 2 * np.pi * f.mean(axis=1) @ self.w

    def at(self, c, x):
        """Value and Cartesian surface gradient at the unit vector x."""
        p, d = legendre(self.top, np.array([x[2]]))
        phi, s = np.arctan2(x[1], x[0]), np.hypot(x[0], x[1])
        wave = c * np.where(self.m == 0, 1, 2) * np.exp(1j * self.m * phi)
        south, east = (
            np.array([x[2] * np.cos(phi), x[2] * np.sin(phi), -s]),
            np.array([-np.sin(phi), np.cos(phi), 0]),
        )
        return (
            (wave * p[..., 0]).sum().real,
            (wave * d[..., 0]).sum().real * south
            + (1j * self.m * wave * p[..., 0]).sum().real / s * east,
        )


def march(state, decay, rest, end, steps):
    """RK4 with the linear part as an integrating factor."""
    h = end / steps
    e = np.exp(decay * h / 2)
    for _ in range(steps):
        a = rest(state)
        b = rest(e * (state + h / 2 * a))
        c = rest(e * state + h / 2 * b)
        d = rest(e * e * state + h * e * c)
        state = e * e * state + h / 6 * (e * e * a + 2 * e * (b + c) + d)
    return state


PROBES = [np.array([1, 2, 2]) / 3, np.array([-6, 2, -3]) / 7]


def navier_stokes(top, steps, start, rho, mu, alpha, end):
    g = Sphere(top)
    inverse = -1 / np.where(g.L > 0, g.L, np.inf)

    def advection(w):
        (ps, pe), (ws, we) = g.gradient(w * inverse), g.gradient(w)
        return -g.analyse(ps * we - pe * ws)

    w = march(
        -g.L * g.analyse(start(*g.xyz)), (mu * (2 - g.L) - alpha) / rho, advection, end, steps
    )
    south, east = g.gradient(w * inverse)
    return {
        "velocity_l2": np.sqrt(g.integral(south**2 + east**2)),
        "velocities": [np.cross(x, g.at(w * inverse, x)[1]).tolist() for x in PROBES],
    }


def active_gel(top, steps, start, tension, mu, eta, alpha, diffusivity, turnover, end):
    g = Sphere(top)
    mobility = np.where(g.L > 0, 1 / np.maximum(mu * (g.L - 2) + eta * g.L + alpha, 1e-300), 0)

    def potential(c):
        return mobility * g.analyse(tension(g.values(c)))

    def rest(c):
        phi = potential(c)
        (us, ue), (cs, ce) = g.gradient(phi), g.gradient(c)
        return g.analyse(turnover - us * cs - ue * ce - g.values(c) * g.values(-g.L * phi))

    c = march(g.analyse(start(*g.xyz)), -diffusivity * g.L - turnover, rest, end, steps)
    south, east = g.gradient(potential(c))
    return {
        "velocity_l2": np.sqrt(g.integral(south**2 + east**2)),
        "c_squared": g.integral(g.values(c) ** 2),
        "c": [g.at(c, x)[0] for x in PROBES],
    }
