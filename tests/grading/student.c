/* The assignment as a student might write it. Each -DFAULT makes one of the usual mistakes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double interval(double rate) { return -log(1 - drand48()) / rate; }

static int factorial(int k) {
#ifdef FACTORIAL
    return k ? k : 1;
#endif
    return k ? k * factorial(k - 1) : 1;
}

static void solve(int n, double lambda, double mu, int m) {
    double a = lambda / mu, sum = 0;
    for (int k = 0; k < m; k++)
#ifdef DIVISION
        sum += 1 / factorial(k) * pow(a, k);
#else
        sum += 1.0 / factorial(k) * pow(a, k);
#endif
#ifdef TERM
    float po = 1 / (sum + pow(a, 2) / factorial(m) * m * mu / (m * mu - lambda));
#else
    float po = 1 / (sum + pow(a, m) / factorial(m) * m * mu / (m * mu - lambda));
#endif
    float l = lambda * mu * pow(a, m) / (factorial(m - 1) * pow(m * mu - lambda, 2)) * po + a;
    float w = l / lambda;
    printf("Analytical model\nPo = %g\nL = %g\nW = %g\n", po, l, w);
    printf("Lq = %g\nWq = %g\nrho = %g\n\n", l - a, w - 1 / mu, a / m);
#ifdef CRASH
    abort();
#endif

    double free_at[10] = {0}, now = 0, end = 0, idle = 0, waits = 0, work = 0;
    int waited = 0;
    for (int i = 0; i < n; i++) {
        int first = 0;
#ifdef CLOCK
        now += interval(lambda) * (i % 200 < 100 ? 0.3 : 1);
#else
        now += interval(lambda);
#endif
        for (int c = 1; c < m; c++)
            if (free_at[c] < free_at[first]) first = c;
#ifdef IDLE
        idle += fmax(0, now - end) * (m == 1 ? 0.8 : 1);
#else
        idle += fmax(0, now - end);
#endif
        double wait = fmax(0, free_at[first] - now), service = interval(mu);
        free_at[first] = now + wait + service;
        end = fmax(end, free_at[first]);
        waits += wait, work += service, waited += wait > 0;
    }
    double stay = (waits + work) / n, wait = waits / n, empty = idle / end;
#ifdef WAITERS
    wait = waits / waited;
#endif
#ifdef LITTLE
    stay = (waits + work) / end / lambda;
#endif
#ifdef COPIED
    stay = w, wait = w - 1 / mu, empty = po;
#endif
    printf("Simulation\nPercent idle time: %g\nAverage time in the system: %g\n", empty, stay);
    printf("Average time in the queue: %g\nUtilization: %g\n", wait, work / m / end);
    printf("Probability of waiting: %g\n", (double)waited / n);
}

int main(void) {
    int n, m;
    double lambda, mu;
    srand48(1);
#ifdef FILES
    for (int test = 1; test <= 2; test++) {
        FILE *file = fopen(test == 1 ? "test1.txt" : "test2.txt", "r");
        if (fscanf(file, "%lf %lf %d %d", &lambda, &mu, &m, &n) == 4) solve(n, lambda, mu, m);
    }
#else
    printf("Enter n, lambda, mu and M: ");
    if (scanf("%d %lf %lf %d", &n, &lambda, &mu, &m) == 4) solve(n, lambda, mu, m);
#endif
}
