package io.afterimage.arquillian.app;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.Table;
import jakarta.persistence.TableGenerator;

@Entity
@Table(name = "note")
public class Note {
    @Id
    @GeneratedValue(strategy = GenerationType.TABLE, generator = "notes")
    @TableGenerator(
            name = "notes",
            table = "note_ids",
            pkColumnName = "name",
            valueColumnName = "last_id",
            pkColumnValue = "note",
            allocationSize = 1)
    private Long id;

    @ManyToOne
    @JoinColumn(name = "item_id")
    private Item item;

    protected Note() {}

    public Note(Item item) {
        this.item = item;
    }

    public Long id() {
        return id;
    }

    public Item item() {
        return item;
    }
}
