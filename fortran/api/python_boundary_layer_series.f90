! Schemes that need consecutive hours, in the schemes' units. NaN marks what is missing.

!> Cloud from the day's humidity.
subroutine pyplume_humidity_cloud(n, humidity, cloud)
   use pyplume_cloud_of_humidity, only: cloud_of_humidity
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: humidity(n)
   real(wp), intent(out) :: cloud(n)

   cloud = cloud_of_humidity(humidity)
end subroutine pyplume_humidity_cloud

!> Mixing heights by the heat budget.
subroutine pyplume_heat_budget_heights(n, hour, friction, length, temperature, gradient, mixing)
   use pyplume_kinds, only: wp
   use pyplume_mixing_heat_budget, only: heat_budget_heights
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: hour(n), friction(n), length(n), temperature(n)
   real(wp), intent(in) :: gradient
   real(wp), intent(out) :: mixing(n)

   call heat_budget_heights(hour, friction, length, temperature, gradient, mixing)
end subroutine pyplume_heat_budget_heights
