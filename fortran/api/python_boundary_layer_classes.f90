! Stability classes for arrays of hours.
! Units are those of the schemes, and no argument may be NaN.

!> The class by GB/T 3840.
subroutine pyplume_gb3840_class(n, speed, sun, cloud, low_cloud, stability)
   use pyplume_kinds, only: wp
   use pyplume_stability_gb3840, only: gb3840_class
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), sun(n), cloud(n), low_cloud(n)
   real(wp), intent(out) :: stability(n)

   stability = gb3840_class(speed, sun, cloud, low_cloud)
end subroutine pyplume_gb3840_class

!> The class by Turner's method.
subroutine pyplume_turner_class(n, speed, sun, cloud, base, stability)
   use pyplume_kinds, only: wp
   use pyplume_stability_turner, only: turner_class
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), sun(n), cloud(n), base(n)
   real(wp), intent(out) :: stability(n)

   stability = turner_class(speed, sun, cloud, base)
end subroutine pyplume_turner_class

!> The class by Pasquill's table.
subroutine pyplume_pasquill_class(n, speed, sun, cloud, solar, stability)
   use pyplume_kinds, only: wp
   use pyplume_stability_pasquill, only: pasquill_class
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), sun(n), cloud(n), solar(n)
   real(wp), intent(out) :: stability(n)

   stability = pasquill_class(speed, sun, cloud, solar)
end subroutine pyplume_pasquill_class

!> The class of an Obukhov length.
subroutine pyplume_golder_class(n, length, roughness, stability)
   use pyplume_kinds, only: wp
   use pyplume_stability_golder, only: golder_class
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: length(n), roughness(n)
   real(wp), intent(out) :: stability(n)

   stability = golder_class(length, roughness)
end subroutine pyplume_golder_class

!> The Obukhov length of a class.
subroutine pyplume_golder_length(n, stability, roughness, length)
   use pyplume_kinds, only: wp
   use pyplume_stability_golder, only: golder_length
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: stability(n), roughness(n)
   real(wp), intent(out) :: length(n)

   length = golder_length(stability, roughness)
end subroutine pyplume_golder_length

!> The Klug/Manier code of a Pasquill class.
subroutine pyplume_klug_manier_code(n, stability, code)
   use pyplume_kinds, only: wp
   use pyplume_stability_klug_manier, only: klug_manier_code
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: stability(n)
   real(wp), intent(out) :: code(n)

   code = klug_manier_code(stability)
end subroutine pyplume_klug_manier_code

!> The Pasquill class of a Klug/Manier code.
subroutine pyplume_pasquill_of_klug_manier(n, code, stability)
   use pyplume_kinds, only: wp
   use pyplume_stability_klug_manier, only: pasquill_of_klug_manier
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: code(n)
   real(wp), intent(out) :: stability(n)

   stability = pasquill_of_klug_manier(nint(code))
end subroutine pyplume_pasquill_of_klug_manier

!> The Obukhov length of a Klug/Manier code.
subroutine pyplume_klug_manier_length(n, code, roughness, length)
   use pyplume_kinds, only: wp
   use pyplume_stability_klug_manier, only: klug_manier_length
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: code(n), roughness(n)
   real(wp), intent(out) :: length(n)

   length = klug_manier_length(nint(code), roughness)
end subroutine pyplume_klug_manier_length

!> The Klug/Manier code of an Obukhov length.
subroutine pyplume_klug_manier_of_length(n, length, roughness, code)
   use pyplume_kinds, only: wp
   use pyplume_stability_klug_manier, only: klug_manier_of_length
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: length(n), roughness(n)
   real(wp), intent(out) :: code(n)

   code = klug_manier_of_length(length, roughness)
end subroutine pyplume_klug_manier_of_length

!> The nearest of TA Luft's nine roughness lengths, counted from 1.
subroutine pyplume_roughness_column(n, roughness, column)
   use pyplume_kinds, only: wp
   use pyplume_stability_klug_manier, only: roughness_column
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: roughness(n)
   real(wp), intent(out) :: column(n)

   column = roughness_column(roughness)
end subroutine pyplume_roughness_column

!> Look up six values, one for each of the classes A to F.
subroutine pyplume_by_class(n, stability, table, values)
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: by_class
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: stability(n)
   real(wp), intent(in) :: table(6)
   real(wp), intent(out) :: values(n)
   integer :: i

   values = [(by_class(table, stability(i)), i=1, n)]
end subroutine pyplume_by_class
