<?xml version="1.0" encoding="UTF-8"?>
<!-- Keeps EclipseLink's shared cache true after an undo, in every persistence unit. It has no effect without JPA. -->
<server>
  <jpa>
    <defaultProperties>
      <property name="eclipselink.session-event-listener" value="io.afterimage.jpa.EclipseLinkListener"/>
    </defaultProperties>
  </jpa>
</server>
