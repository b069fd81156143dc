<?xml version="1.0" encoding="UTF-8"?>
<!-- The JDBC drivers of the adapter. Put their jars in this folder. -->
<module xmlns="urn:jboss:module:1.9" name="io.afterimage.drivers">
  <resources>
    <!-- One line for each, such as <resource-root path="postgresql.jar"/> -->
  </resources>
  <dependencies>
    <module name="java.se"/>
    <module name="jdk.net"/>
  </dependencies>
</module>
