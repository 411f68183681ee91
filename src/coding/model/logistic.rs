//! The logistic function as a table, built with integers so that it is the same everywhere.

use super::range::CERTAIN;

/// A logit is ln(p / (1 - p)) in 64ths. At this one, the less likely value has the least probability that can be coded.
pub(super) const MOST_LOGIT: i32 = 767;

/// e^(-1/64) in 2^32ths.
const DECAY: u64 = 4_228_380_000;

pub(super) const PROBABILITIES: [u16; 2 * MOST_LOGIT as usize + 1] = {
    let mut table = [0; _];
    let (mut logit, mut odds_against) = (0, 1 << 32);
    while logit <= MOST_LOGIT as usize {
        let total = (1 << 32) + odds_against;
        let unlikely = ((odds_against << 16) + total / 2) / total;
        let unlikely = if unlikely == 0 { 1 } else { unlikely as u32 };
        table[MOST_LOGIT as usize - logit] = unlikely as u16;
        table[MOST_LOGIT as usize + logit] = (CERTAIN - unlikely) as u16;
        odds_against = (odds_against * DECAY) >> 32;
        logit += 1;
    }
    table
};

/// The probability, in 65,536ths, that a logit stands for.
#[inline(always)]
pub(super) fn squash(logit: i32) -> u32 {
    static TABLE: [u16; PROBABILITIES.len()] = PROBABILITIES;
    TABLE[(logit.clamp(-MOST_LOGIT, MOST_LOGIT) + MOST_LOGIT) as usize].into()
}

/// [`squash`] for a logit of fifteen bits in two's complement, whose longer table saves the clamp.
#[inline(always)]
pub(super) fn squash_near(logit: i32) -> u32 {
    static TABLE: [u16; 1 << 15] = {
        let (mut table, mut logit) = ([0; _], -(1 << 14));
        while logit < 1 << 14 {
            let within = if logit < -MOST_LOGIT {
                -MOST_LOGIT
            } else if logit > MOST_LOGIT {
                MOST_LOGIT
            } else {
                logit
            };
            table[logit as usize % table.len()] = PROBABILITIES[(within + MOST_LOGIT) as usize];
            logit += 1;
        }
        table
    };
    TABLE[logit as usize % TABLE.len()].into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_is_the_logistic_function() {
        for logit in -800..=800 {
            let exact = 65536.0 / (1.0 + (-f64::from(logit) / 64.0).exp());
            assert!((f64::from(super::squash(logit)) - exact.clamp(1.0, 65535.0)).abs() < 0.51, "{logit}");
        }
    }

    #[test]
    fn the_longer_table_agrees_on_every_logit_that_a_mixer_can_give() {
        for logit in i32::MIN >> 17..=i32::MAX >> 17 {
            assert_eq!(super::squash_near(logit), super::squash(logit), "{logit}");
        }
    }
}
