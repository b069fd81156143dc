package io.afterimage.arquillian.app;

import jakarta.persistence.CollectionTable;
import jakarta.persistence.Column;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

@Entity
@Table(name = "item")
public class Item {
    @Id
    private long id;

    private int amount;

    @ElementCollection
    @CollectionTable(name = "item_tag", joinColumns = @JoinColumn(name = "item_id"))
    @Column(name = "tag")
    private Set<String> tags = new HashSet<>();

    @OneToMany(mappedBy = "item")
    private List<Note> notes = new ArrayList<>();

    protected Item() {}

    public Item(long id) {
        this.id = id;
    }

    public long id() {
        return id;
    }

    public int amount() {
        return amount;
    }

    public void add(int change) {
        amount += change;
    }

    public Set<String> tags() {
        return tags;
    }

    public List<Note> notes() {
        return notes;
    }
}
