!> Lists of words, and numbers as text. No internal I/O: a host may be in the middle of its own.
!> No result has a deferred length, because gfortran keeps that length in static storage.
module pyplume_words
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: lower_case, place_in, next_word, numbers_in, text_of

   interface text_of
      module procedure text_of_integer, text_of_real
   end interface text_of

contains

   pure function lower_case(text) result(lower)
      character(len=*), intent(in) :: text
      character(len=len(text)) :: lower
      integer :: i

      lower = text
      do i = 1, len_trim(text)
         if (lge(text(i:i), "A") &
             .and. lle(text(i:i), "Z")) lower(i:i) = achar(iachar(text(i:i)) + 32)
      end do
   end function lower_case

   !> The number of a word in a list with one blank between words; 0 if it is not there.
   pure integer function place_in(list, word) result(place)
      character(len=*), intent(in) :: list, word
      integer :: at, i

      place = 0
      if (word == "" .or. index(trim(word), " ") > 0) return
      at = index(" "//list//" ", " "//trim(word)//" ")
      if (at > 0) place = 1 + count([(list(i:i) == " ", i=1, at - 1)])
   end function place_in

   !> The word at or after a position, which moves past it. It is blank at the end of the list.
   pure subroutine next_word(list, position, word)
      character(len=*), intent(in) :: list
      integer, intent(inout) :: position
      character(len=*), intent(out) :: word
      integer :: first

      word = ""
      if (position > len_trim(list)) return
      first = position + verify(list(position:), " ") - 1
      position = first + index(list(first:)//" ", " ")
      word = list(first:position - 2)
   end subroutine next_word

   !> Well-formed decimals between commas, such as "-1.5,2e-7".
   pure function numbers_in(text) result(numbers)
      character(len=*), intent(in) :: text
      real(wp), allocatable :: numbers(:)
      integer :: first, last, e, power, point

      allocate (numbers(0))
      first = 1
      do while (first <= len_trim(text))
         last = first + index(trim(text(first:))//",", ",") - 2
         e = first + index(text(first:last)//"e", "e") - 1
         point = index(text(first:e - 1), ".")
         power = nint(digits_of(text(e + 1:last))) - merge(e - first - point, 0, point > 0)
         numbers = [numbers, digits_of(text(first:e - 1))*10.0_wp**max(power, 0) &
                    /10.0_wp**max(-power, 0)]
         first = last + 2
      end do
   end function numbers_in

   !> The signed whole number that is left without the point.
   pure real(wp) function digits_of(text) result(number)
      character(len=*), intent(in) :: text
      integer :: i

      number = 0
      do i = 1, len(text)
         if (scan(text(i:i), "+-.") == 0) number = 10*number + (iachar(text(i:i)) - iachar("0"))
      end do
      if (index(text, "-") > 0) number = -number
   end function digits_of

   pure character(len=24) function text_of_integer(number) result(text)
      integer, intent(in) :: number
      integer(int64) :: rest

      text = ""
      rest = abs(int(number, int64))
      do
         text = achar(iachar("0") + int(mod(rest, 10_int64)))//trim(text)
         rest = rest/10
         if (rest == 0) exit
      end do
      if (number < 0) text = "-"//trim(text)
   end function text_of_integer

   !> To six digits.
   pure character(len=24) function text_of_real(number) result(text)
      real(wp), intent(in) :: number
      character(len=24) :: figures
      integer :: power, shown

      if (number /= number) then
         text = "NaN"
      else if (abs(number) > huge(number)) then
         text = merge("infinity ", "-infinity", number > 0)
      else if (abs(number) < 1e-300_wp) then
         text = "0"
      else
         power = floor(log10(abs(number)) + 3e-7_wp)
         figures = text_of_integer(nint(abs(number)/10.0_wp**power*1e5_wp))
         shown = merge(power, 0, power >= -4 .and. power <= 5)
         if (shown < 0) figures = repeat("0", -shown)//trim(figures)
         text = figures(:max(shown, 0) + 1)//"."//trim(figures(max(shown, 0) + 2:))
         text = text(:verify(trim(text), "0", back=.true.))
         text = text(:verify(trim(text), ".", back=.true.))
         if (shown /= power) text = trim(text)//"e"//trim(text_of_integer(power))
         if (number < 0) text = "-"//trim(text)
      end if
   end function text_of_real

end module pyplume_words
