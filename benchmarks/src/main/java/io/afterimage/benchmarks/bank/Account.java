package io.afterimage.benchmarks.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;

@Entity
public class Account {
    @Id
    long id;

    long balance;

    @Version
    long version;

    void add(long amount) {
        balance += amount;
    }
}
