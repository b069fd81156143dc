package io.afterimage.arquillian.mappings;

import jakarta.persistence.MappedSuperclass;

/** What every entity of these tests has: a number that starts at 100. */
@MappedSuperclass
public abstract class Counted {
    private int amount = 100;

    public int amount() {
        return amount;
    }

    public void add(int change) {
        amount += change;
    }
}
