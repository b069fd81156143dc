<?xml version="1.0" encoding="UTF-8"?>
<arquillian xmlns="http://jboss.org/schema/arquillian">
  <container qualifier="liberty">
    <configuration>
      <property name="wlpHome">${liberty.home}</property>
      <property name="serverName">tests</property>
      <property name="serverStartTimeout">240</property>
      <property name="serverStopTimeout">90</property>
      <property name="appDeployTimeout">180</property>
      <property name="appUndeployTimeout">90</property>
      <property name="outputToConsole">false</property>
      <property name="javaVmArguments">-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms768m -XX:MetaspaceSize=256m</property>
    </configuration>
  </container>
  <container qualifier="wildfly">
    <configuration>
      <property name="jbossHome">${wildfly.home}</property>
      <property name="serverConfig">tests.xml</property>
      <property name="startupTimeoutInSeconds">240</property>
      <property name="outputToConsole">false</property>
      <property name="javaVmArguments">-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms512m -XX:MetaspaceSize=256m</property>
    </configuration>
  </container>
</arquillian>
